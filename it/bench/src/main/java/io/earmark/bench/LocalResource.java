package io.earmark.bench;

import java.sql.Connection;
import java.sql.SQLException;
import javax.transaction.xa.Xid;

/**
 * A connection that is not XA, as a server enlists it: its transaction can only commit in one
 * phase.
 */
final class LocalResource extends IdleResource {

  private final Connection connection;

  LocalResource(Connection connection) {
    this.connection = connection;
  }

  @Override
  public int prepare(Xid xid) {
    throw new RunFailed("A transaction that was to commit in one phase had a second resource.");
  }

  @Override
  public void commit(Xid xid, boolean onePhase) {
    try {
      connection.commit();
    } catch (SQLException e) {
      throw new RunFailed("A commit failed: " + e.getMessage(), e);
    }
  }

  @Override
  public void rollback(Xid xid) {
    try {
      connection.rollback();
    } catch (SQLException e) {
      throw new RunFailed("A rollback failed: " + e.getMessage(), e);
    }
  }
}
