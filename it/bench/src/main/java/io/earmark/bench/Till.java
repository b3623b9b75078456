package io.earmark.bench;

import io.earmark.testkit.Database;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import javax.sql.XAConnection;
import javax.transaction.xa.XAResource;

/**
 * One client's connection and prepared statements. All contenders use it, so that they differ only
 * in how they take stock and commit.
 */
final class Till implements AutoCloseable {

  private final XAConnection physical;
  private final Connection connection;
  private final PreparedStatement take;
  private final PreparedStatement record;

  Till(Database database) throws SQLException {
    physical = database.xaDataSource().getXAConnection();
    connection = physical.getConnection();
    connection.setAutoCommit(false);
    take =
        connection.prepareStatement(
            "update product set stock = stock - 1 where id = ? and stock >= 1");
    record = connection.prepareStatement("insert into orders (product_id) values (?)");
  }

  /** Takes one unit by a conditional UPDATE, which locks the row until the transaction ends. */
  void take(int product) throws SQLException {
    take.setInt(1, product);
    if (take.executeUpdate() != 1) {
      throw new RunFailed("Product " + product + " is sold out.");
    }
  }

  /** Inserts the order row for one unit. */
  void record(int product) throws SQLException {
    record.setInt(1, product);
    record.executeUpdate();
  }

  /** Commits in one phase, with no transaction manager. */
  void commit() throws SQLException {
    connection.commit();
  }

  XAResource xaResource() throws SQLException {
    return physical.getXAResource();
  }

  @Override
  public void close() throws SQLException {
    physical.close();
  }
}
