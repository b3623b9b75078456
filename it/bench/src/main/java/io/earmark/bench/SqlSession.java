package io.earmark.bench;

import io.earmark.testkit.Database;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import org.postgresql.ds.PGSimpleDataSource;

/** Two-phase locking or SERIALIZABLE, in local transactions on a connection of its own. */
final class SqlSession implements Session {

  /**
   * By default a deadlock would stand for a second, which is about as long as a transaction. A scan
   * of the table would make SERIALIZABLE see a conflict between any two.
   */
  private static final String SETTINGS = "-c deadlock_timeout=10ms -c enable_seqscan=off";

  private static final String SERIALIZATION_FAILURE = "40001";
  private static final String DEADLOCK = "40P01";

  private final Connection connection;
  private final String table;
  private final Protocol protocol;

  SqlSession(Database database, String table, Protocol protocol) throws SQLException {
    this.table = table;
    this.protocol = protocol;
    PGSimpleDataSource source = database.dataSource();
    source.setOptions(SETTINGS);
    connection = source.getConnection();
    connection.setTransactionIsolation(
        protocol.isLocking()
            ? Connection.TRANSACTION_READ_COMMITTED
            : Connection.TRANSACTION_SERIALIZABLE);
    connection.setAutoCommit(false);
  }

  @Override
  public void begin() {
    // The driver begins with the first statement.
  }

  @Override
  public long read(int row, boolean toWrite) throws SQLException {
    try (PreparedStatement select =
        connection.prepareStatement("select n from " + table + " where id = ?" + lock(toWrite))) {
      select.setInt(1, row);
      try (ResultSet found = select.executeQuery()) {
        if (!found.next()) {
          throw new RunFailed("Row " + row + " is gone.");
        }
        return found.getLong(1);
      }
    }
  }

  private String lock(boolean toWrite) {
    if (!protocol.isLocking()) {
      return "";
    }
    return toWrite && protocol.locksEarly() ? " for update" : " for share";
  }

  @Override
  public void write(int row, long value) throws SQLException {
    try (PreparedStatement update =
        connection.prepareStatement("update " + table + " set n = ? where id = ?")) {
      update.setLong(1, value);
      update.setInt(2, row);
      update.executeUpdate();
    }
  }

  @Override
  public void commit() throws SQLException {
    connection.commit();
  }

  @Override
  public void rollback() throws SQLException {
    connection.rollback();
  }

  @Override
  public boolean isAbort(Exception failure) {
    return failure instanceof SQLException e
        && (SERIALIZATION_FAILURE.equals(e.getSQLState()) || DEADLOCK.equals(e.getSQLState()));
  }

  @Override
  public void close() throws SQLException {
    connection.close();
  }
}
