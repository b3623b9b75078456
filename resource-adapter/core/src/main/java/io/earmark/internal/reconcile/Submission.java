package io.earmark.internal.reconcile;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.RefusedException;
import io.earmark.Savepoint;
import io.earmark.change.ChangeSet;
import io.earmark.change.Reconciliation;
import io.earmark.internal.batch.RequestId;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.store.OwnConnection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One change set in one branch: under its id, and under a savepoint that undoes all of it on a
 * refusal.
 */
final class Submission {
  /** A function whose cells depend on values can need other ones each time. */
  private static final int MAX_ATTEMPTS = 5;

  private final Plan plan;
  private final Offered offered;
  private final RequestId id;
  private final List<Reconciliation> independent;

  Submission(ChangeSet changes, Plan plan, Offered offered, List<Reconciliation> independent) {
    this.plan = plan;
    this.offered = offered;
    this.id = Receipt.idOf(changes, offered);
    this.independent = independent;
  }

  Reconciliation run(Branch branch, @Nullable OwnConnection connection) {
    Today today = new Today(branch, offered, connection == null ? null : connection.rows());
    for (int i = 0; i < MAX_ATTEMPTS; i++) {
      try (Savepoint start = branch.mark(connection)) {
        Optional<Reconciliation> result = attempt(branch, today, connection, i == 0);
        if (result.isPresent()) {
          start.release();
          return result.get();
        }
      } catch (Conflicting e) {
        if (e.getSuppressed().length > 0
            && e.getSuppressed()[0] instanceof EarmarkException failure) {
          throw failure;
        }
        return new Reconciliation.Refused(e.conflicts, independent);
      }
    }
    throw new EarmarkException(
        ErrorCode.BUSY,
        "The functions of a change set needed other cells on each of " + MAX_ATTEMPTS + " runs.");
  }

  private Optional<Reconciliation> attempt(
      Branch branch, Today today, @Nullable OwnConnection connection, boolean first) {
    Optional<List<String>> earlier = take(branch);
    if (earlier.isPresent()) {
      return Optional.of(
          new Reconciliation.Accepted(
              true, Receipt.decode(earlier.get(), plan, offered), independent));
    }
    if (plan.withheld != null) {
      throw plan.withheld;
    }
    Runnable restore =
        connection == null
            ? () -> {}
            : connection.rows().limitWaits(branch.engine().settings().requestTimeout());
    if (first && !plan.calls.isEmpty()) {
      rehearse(today);
    }
    Optional<List<Reconciliation.Value>> values =
        new Attempt(plan, branch, offered, today, id.id()).run();
    restore.run();
    values.ifPresent(all -> branch.note(id, Receipt.encode(all, plan)));
    return values.map(all -> new Reconciliation.Accepted(false, all, independent));
  }

  /**
   * The id comes first, so that a repeat waits for the first one's fate instead of conflicting with
   * it.
   */
  private Optional<List<String>> take(Branch branch) {
    try {
      return branch.take(id);
    } catch (RefusedException e) {
      throw e.code() == ErrorCode.REQUEST_ID_REUSED
          ? Conflicting.of(
              Reconciliation.Conflict.Kind.ID_REUSED,
              "This id has been used for another change set. Use a new one.")
          : e;
    }
  }

  /** Runs the functions with nothing locked, only to learn which cells they use. */
  private void rehearse(Today today) {
    try {
      new Sheet(plan, offered, Map.of(), today::peek).workOut();
    } catch (Conflicting e) {
      // If it still holds under the locks, it is found again there, in its proper order.
      return;
    }
  }
}
