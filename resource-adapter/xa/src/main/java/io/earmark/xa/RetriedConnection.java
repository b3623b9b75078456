package io.earmark.xa;

import java.sql.SQLException;
import java.sql.SQLWarning;
import javax.transaction.xa.XAException;
import javax.transaction.xa.Xid;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.TransactionState;
import org.postgresql.xa.PGXAConnection;

/**
 * Never says that a branch is gone unless PostgreSQL has said so, and its synchronous standby, if
 * it has one, would say the same. A manager that hears so drops its decision from its log.
 */
final class RetriedConnection extends PGXAConnection {

  private static final String NO_SUCH_TRANSACTION = "42704";

  /** A write that needs no table. A standby that has it has all that was committed before. */
  private static final String AWAIT_STANDBY =
      """
      select pg_catalog.pg_logical_emit_message(true, 'earmark', '')
      where pg_catalog.current_setting('synchronous_standby_names') <> ''""";

  private final BaseConnection connection;

  RetriedConnection(BaseConnection connection) throws SQLException {
    super(connection);
    this.connection = connection;
  }

  /**
   * After a vote against, the driver refuses the next transaction until it is told to roll back,
   * which a manager need not do.
   */
  @Override
  public int prepare(Xid xid) throws XAException {
    try {
      return super.prepare(xid);
    } catch (XAException e) {
      if (e.errorCode >= XAException.XA_RBBASE && e.errorCode <= XAException.XA_RBEND) {
        try {
          super.rollback(xid);
        } catch (XAException further) {
          e.addSuppressed(further);
        }
      }
      throw e;
    }
  }

  @Override
  public void commit(Xid xid, boolean onePhase) throws XAException {
    try {
      connection.clearWarnings();
      super.commit(xid, onePhase);
      if (!onePhase && wasWarned()) {
        awaitStandby();
      }
    } catch (SQLException e) {
      throw tryAgain(e);
    } catch (XAException e) {
      if (e.getCause() instanceof SQLException cause && isUnknownBranch(cause)) {
        awaitStandby();
      }
      throw corrected(e);
    }
  }

  @Override
  public void rollback(Xid xid) throws XAException {
    try {
      super.rollback(xid);
    } catch (XAException e) {
      throw corrected(e);
    }
  }

  @Override
  public Xid[] recover(int flags) throws XAException {
    try {
      Xid[] prepared = super.recover(flags);
      if ((flags & TMSTARTRSCAN) != 0) {
        awaitStandby();
      }
      return prepared;
    } catch (XAException e) {
      throw corrected(e);
    }
  }

  /** A commit whose wait for the standby is cancelled succeeds, with a warning. */
  private boolean wasWarned() throws SQLException {
    for (SQLWarning one = connection.getWarnings(); one != null; one = one.getNextWarning()) {
      if (String.valueOf(one.getSQLState()).startsWith("01")) {
        return true;
      }
    }
    return false;
  }

  private void awaitStandby() throws XAException {
    // In the midst of someone's transaction there is no commit of our own to wait for.
    if (connection.getTransactionState() != TransactionState.IDLE) {
      return;
    }
    try {
      connection.clearWarnings();
      connection.execSQLQuery(AWAIT_STANDBY).close();
      if (wasWarned()) {
        throw new SQLException("The wait for the synchronous standby was cancelled.");
      }
    } catch (SQLException e) {
      throw tryAgain(e);
    }
  }

  private static XAException tryAgain(SQLException cause) {
    XAException e = new XAException(cause.getMessage());
    e.errorCode = XAException.XAER_RMFAIL;
    e.initCause(cause);
    return e;
  }

  private static boolean isUnknownBranch(SQLException e) {
    return NO_SUCH_TRANSACTION.equals(e.getSQLState());
  }

  private static XAException corrected(XAException e) {
    if (e.errorCode == XAException.XAER_RMERR
        && e.getCause() instanceof SQLException cause
        && !isUnknownBranch(cause)) {
      e.errorCode = XAException.XAER_RMFAIL;
    }
    return e;
  }
}
