package io.earmark.bench;

import java.io.IOException;
import java.sql.SQLException;

/** One way of doing a {@link Market}'s business. */
interface Contender extends AutoCloseable {

  /** What one client does again and again, on a thread of its own. Clients are numbered from 1. */
  Order client(int number) throws SQLException;

  /** How many sales one {@link Order} makes. */
  default int salesAtOnce() {
    return 1;
  }

  /** Whether each sale leaves a row, beside its change to the stock. */
  default boolean recordsSales() {
    return true;
  }

  /** Waits, within a limit, until plain SQL sees everything that the clients have committed. */
  default void settle() throws InterruptedException {}

  /** Fails the run if it can tell that its own records are wrong. */
  default void verify() {}

  @Override
  default void close() throws IOException {}

  /** Starts a contender on a database that holds the market's tables and nothing else. */
  interface Starter {
    Contender start(Floor floor) throws Exception;
  }

  /** The whole of one order: it returns once the order is durable, or throws. */
  interface Order {
    void place() throws Exception;
  }

  /**
   * A contender by name.
   *
   * @param pooled whether its speed depends on the size of the floor's pool
   */
  record Named(String name, Starter starter, boolean pooled) {}
}
