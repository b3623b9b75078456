package io.earmark.connector.internal;

import io.earmark.EarmarkException;
import io.earmark.internal.owner.Verdict;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;

/** The one place that turns a verdict or a failure into an XA code. */
final class XaErrors {

  private XaErrors() {}

  static XAException of(int code, String message) {
    XAException e = new XAException(message);
    e.errorCode = code;
    return e;
  }

  /** Passes if the verb did as asked. */
  static void check(Verdict verdict, Object branch) throws XAException {
    check(verdict, branch, verdict.reason());
  }

  /** The same, with more to say about why. */
  static void check(Verdict verdict, Object branch, String reason) throws XAException {
    int code =
        switch (verdict) {
          case DONE -> XAResource.XA_OK;
          case UNKNOWN -> XAException.XAER_NOTA;
          case NOT_ALLOWED -> XAException.XAER_PROTO;
          case LOST -> XAException.XA_RBINTEGRITY;
          case TIMED_OUT -> XAException.XA_RBTIMEOUT;
          case ROLLED_BACK -> XAException.XA_RBROLLBACK;
          case HEURISTIC_COMMIT -> XAException.XA_HEURCOM;
          case HEURISTIC_ROLLBACK -> XAException.XA_HEURRB;
        };
    if (code != XAResource.XA_OK) {
      throw of(code, "Earmark branch " + branch + ": " + reason + ".");
    }
  }

  /** A vote that certainly did not reach the database. The branch can never commit. */
  static XAException notVoted(EarmarkException cause) {
    return caused(XAException.XA_RBCOMMFAIL, cause);
  }

  /**
   * Any other failure, whatever its cause. The branch may be prepared, so the manager must try
   * again. {@code XAER_RMERR} would tell it that the branch has rolled back.
   */
  static XAException tryAgain(EarmarkException cause) {
    return caused(XAException.XAER_RMFAIL, cause);
  }

  static boolean isRollback(XAException e) {
    return e.errorCode >= XAException.XA_RBBASE && e.errorCode <= XAException.XA_RBEND;
  }

  private static XAException caused(int code, EarmarkException cause) {
    XAException e = of(code, "" + cause.getMessage());
    e.initCause(cause);
    return e;
  }
}
