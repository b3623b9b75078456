package io.earmark.xa;

import java.sql.SQLException;
import javax.transaction.xa.XAException;
import javax.transaction.xa.Xid;
import org.postgresql.core.BaseConnection;
import org.postgresql.xa.PGXAConnection;

/** Never says that a branch is gone unless PostgreSQL has said so. */
final class RetriedConnection extends PGXAConnection {

  private static final String NO_SUCH_TRANSACTION = "42704";

  RetriedConnection(BaseConnection connection) throws SQLException {
    super(connection);
  }

  @Override
  public void commit(Xid xid, boolean onePhase) throws XAException {
    try {
      super.commit(xid, onePhase);
    } catch (XAException e) {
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
      return super.recover(flags);
    } catch (XAException e) {
      throw corrected(e);
    }
  }

  private static XAException corrected(XAException e) {
    if (e.errorCode == XAException.XAER_RMERR
        && e.getCause() instanceof SQLException cause
        && !NO_SUCH_TRANSACTION.equals(cause.getSQLState())) {
      e.errorCode = XAException.XAER_RMFAIL;
    }
    return e;
  }
}
