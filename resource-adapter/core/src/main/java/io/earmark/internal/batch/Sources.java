package io.earmark.internal.batch;

import static java.util.Objects.requireNonNull;

import io.earmark.Claimant;
import io.earmark.Standing;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.PromiseRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Keeps the quotas and leases that a transaction uses in step with it. */
final class Sources {
  private Sources() {}

  /** Gives a branch the quotas that it uses. They last as long as it does, if that is longer. */
  static void adopt(Ledger ledger, Owner branch) {
    for (UUID id : branch.sources()) {
      Owner source = requireNonNull(ledger.owner(id));
      PromiseRecord terms = Promises.terms(ledger, source);
      if (source.kind() == Claimant.QUOTA && !branch.id().equals(terms.usedBy())) {
        ledger.put(terms.serving(branch.id()));
        if (branch.deadline().isAfter(source.deadline())) {
          Promises.reschedule(ledger, source, branch.deadline());
        }
      }
    }
  }

  /** Ends the quotas among these, which a transaction has committed with. */
  static void spend(Ledger ledger, List<Owner> sources, UUID transaction) {
    for (Owner source : sources) {
      if (source.kind() == Claimant.QUOTA) {
        Promises.end(
            ledger,
            source,
            new PromiseRecord.Ending(
                Standing.State.USED, ledger.now(), "transaction " + transaction, null));
      }
    }
  }

  /** Why a branch cannot vote for a commit, as a clause; null if all that it uses is in force. */
  static @Nullable String objection(Ledger ledger, Owner branch) {
    for (UUID id : branch.sources()) {
      Owner source = ledger.live(id);
      if (source == null) {
        PromiseRecord ended = Promises.current(ledger, id);
        return ended == null
            ? "a quota or lease that it uses has ended"
            : "the " + ended.standing().describe();
      }
      if (ledger.busy(source)) {
        throw Postponed.locked(source);
      }
      if (source.kind() == Claimant.QUOTA
          && !branch.id().equals(Promises.terms(ledger, source).usedBy())) {
        return "it was past its time-out when its quota went to another transaction";
      }
    }
    return null;
  }

  /** Takes a branch's quotas along to its new state. It changes all of them or, for now, none. */
  static void follow(Ledger ledger, Owner branch) {
    List<Owner> quotas = quotasOf(ledger, branch);
    for (Owner quota : quotas) {
      if (ledger.busy(quota)) {
        throw Postponed.locked(quota);
      }
    }
    switch (branch.state()) {
      case COMMITTED -> spend(ledger, quotas, branch.id());
      // No guard locks a prepared owner, so the commit will not have to wait for one.
      case PREPARED ->
          quotas.forEach(
              quota -> ledger.put(quota.standing(Owner.State.PREPARED, quota.deadline())));
      default -> quotas.forEach(quota -> Promises.free(ledger, quota));
    }
  }

  /** The quotas in force that are serving a branch. */
  static List<Owner> quotasOf(Ledger ledger, Owner branch) {
    List<Owner> quotas = new ArrayList<>();
    for (UUID id : branch.sources()) {
      Owner source = ledger.live(id);
      if (source != null && branch.id().equals(Promises.terms(ledger, source).usedBy())) {
        quotas.add(source);
      }
    }
    return quotas;
  }
}
