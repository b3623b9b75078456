package io.earmark.internal.role;

import io.earmark.Claimant;
import io.earmark.internal.policy.Target;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Event, condition and action. A null in the event or a condition matches anything.
 *
 * @param event whose claim is in the way
 * @param target on which table or column
 * @param holder who holds the quota or lease
 * @param rivalRole the role of the transaction that has the claim
 * @param olderThan how long ago the claim's owner began, at least
 * @param action what to do
 * @param patience how long a {@code WAIT} lasts, after which the rule no longer matches; else zero
 */
public record Rule(
    @Nullable Claimant event,
    @Nullable Target target,
    @Nullable String holder,
    @Nullable String rivalRole,
    @Nullable Duration olderThan,
    Action action,
    Duration patience) {

  /** What a role does about a claim. */
  public enum Action {
    /** Neither waits for it nor ends it. */
    FAIL,
    WAIT,
    /** Rolls back an active transaction. It matches no quota or lease. */
    PREEMPT,
    /** Ends a quota or lease. It matches no transaction. */
    REVOKE
  }

  boolean matches(Rival rival, Duration waited) {
    boolean applies =
        switch (action) {
          case FAIL -> true;
          case WAIT -> waited.compareTo(patience) < 0;
          case PREEMPT -> rival.kind() == Claimant.TRANSACTION;
          case REVOKE -> rival.kind() != Claimant.TRANSACTION;
        };
    return applies && (event == null || event == rival.kind()) && holdsFor(rival);
  }

  private boolean holdsFor(Rival rival) {
    return (target == null || target.hasColumn(rival.target()))
        && (holder == null || holder.equals(rival.holder()))
        && (rivalRole == null || rivalRole.equals(rival.role()))
        && (olderThan == null || rival.age().compareTo(olderThan) >= 0);
  }
}
