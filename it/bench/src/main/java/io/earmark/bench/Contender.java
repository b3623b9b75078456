package io.earmark.bench;

import io.earmark.testkit.Database;
import java.io.IOException;
import java.sql.SQLException;

/** One way of selling from the {@link Shop}'s tables. */
interface Contender extends AutoCloseable {

  /** Opens the connection of one client. Clients are numbered from 1. */
  Client connect(int client) throws SQLException;

  /** Waits, within a limit, until plain SQL sees everything that the clients have committed. */
  default void settle() throws InterruptedException {}

  @Override
  default void close() throws IOException {}

  /** Starts a contender on a database that holds the shop's tables and nothing else. */
  interface Starter {
    Contender start(Database database, Workload workload) throws Exception;
  }

  /** The whole of one order: it returns once the order is durable, or throws. */
  interface Order {
    void place() throws Exception;
  }

  /**
   * A client, used by one thread.
   *
   * @param till its connection
   * @param order what it does again and again
   */
  record Client(Till till, Order order) implements AutoCloseable {
    @Override
    public void close() throws SQLException {
      till.close();
    }
  }
}
