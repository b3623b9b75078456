package io.earmark.connector.internal;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import java.util.Optional;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import org.jspecify.annotations.Nullable;

/** Takes one branch through its vote and its outcome, for XA and for local transactions alike. */
final class Completion {

  private final Branch branch;
  private volatile boolean mayBePrepared;
  private volatile boolean rolledBack;

  Completion(Branch branch) {
    this.branch = branch;
  }

  /** Returns {@code XA_OK} or {@code XA_RDONLY}. */
  int prepare(BranchXid xid) throws XAException {
    return vote(Verb.PREPARE, xid.toString()) ? XAResource.XA_OK : XAResource.XA_RDONLY;
  }

  void commitOnePhase() throws XAException {
    if (mayBePrepared) {
      throw XaErrors.of(XAException.XAER_PROTO, "A prepared branch cannot commit in one phase.");
    }
    vote(Verb.COMMIT_ONE_PHASE, null);
  }

  /** False if there was nothing to commit. */
  private boolean vote(Verb verb, @Nullable String xid) throws XAException {
    if (mayBePrepared) {
      throw XaErrors.of(XAException.XAER_PROTO, "The branch has already been asked to prepare.");
    }
    Optional<String> doom = branch.doomed();
    if (doom.isPresent() || branch.isReadOnly()) {
      rollback();
      if (doom.isEmpty()) {
        return false;
      }
      int code =
          branch.timeLeft().isNegative() ? XAException.XA_RBTIMEOUT : XAException.XA_RBROLLBACK;
      throw XaErrors.of(
          code, "Earmark branch " + branch.id() + " rolled back: " + doom.get() + ".");
    }
    mayBePrepared = true;
    try {
      Verdict verdict = branch.end(verb, xid);
      rolledBack = verdict != Verdict.DONE && verdict != Verdict.NOT_ALLOWED;
      XaErrors.check(verdict, branch.id(), branch.reasonFor(verdict));
      return true;
    } catch (EarmarkException e) {
      branch.abandon();
      if (e.code() == ErrorCode.OUTCOME_UNKNOWN) {
        throw XaErrors.tryAgain(e);
      }
      rolledBack = true;
      throw XaErrors.notVoted(e);
    }
  }

  void commit() throws XAException {
    if (!mayBePrepared || rolledBack) {
      throw XaErrors.of(XAException.XAER_PROTO, "The branch is not prepared.");
    }
    try {
      XaErrors.check(branch.end(Verb.COMMIT, null), branch.id());
    } catch (EarmarkException e) {
      throw XaErrors.tryAgain(e);
    }
  }

  /** Fails only for a branch that may be prepared: any other is as good as rolled back already. */
  void rollback() throws XAException {
    if (rolledBack) {
      return;
    }
    try {
      Verdict verdict = branch.end(Verb.ROLLBACK, null);
      XaErrors.check(verdict == Verdict.UNKNOWN ? Verdict.DONE : verdict, branch.id());
    } catch (EarmarkException e) {
      if (mayBePrepared) {
        throw XaErrors.tryAgain(e);
      }
      branch.abandon();
    }
    rolledBack = true;
  }

  void abandonUnlessPrepared() {
    if (!mayBePrepared && !rolledBack) {
      branch.abandon();
    }
  }
}
