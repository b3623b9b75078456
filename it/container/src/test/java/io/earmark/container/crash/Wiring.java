package io.earmark.container.crash;

import jakarta.servlet.ServletException;
import jakarta.transaction.UserTransaction;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import javax.sql.DataSource;

/** In the server: puts a {@link Tripwire} on each side of a transaction's real work. */
final class Wiring {

  interface Work {
    void run() throws IOException, ServletException;
  }

  private Wiring() {}

  static void commit(UserTransaction transaction, DataSource tripwires, Work work)
      throws Exception {
    transaction.begin();
    try (Connection first = tripwires.getConnection();
        Connection last = tripwires.getConnection()) {
      enlist(first);
      work.run();
      enlist(last);
      transaction.commit();
    }
  }

  private static void enlist(Connection connection) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.execute("select 1");
    }
  }
}
