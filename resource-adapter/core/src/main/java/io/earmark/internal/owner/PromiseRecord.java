package io.earmark.internal.owner;

import io.earmark.Claimant;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.LeaseHandle;
import io.earmark.Outcome;
import io.earmark.Promise;
import io.earmark.QuotaHandle;
import io.earmark.RefusedException;
import io.earmark.Standing;
import io.earmark.internal.policy.Identity;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The stored terms of a quota or lease. It changes under the lock of the {@link Owner} with its id,
 * and outlives that one.
 *
 * @param handle which quota or lease
 * @param holder who it was granted to
 * @param identity who asked for it
 * @param grantedAt when
 * @param expiresAt its own deadline. A quota's owner has a later one while a transaction uses it.
 * @param fleeting whether it is a quota that ends with its transaction
 * @param usedBy the latest branch to use a quota
 * @param ending how it ended
 */
public record PromiseRecord(
    Promise handle,
    String holder,
    Identity identity,
    Instant grantedAt,
    Instant expiresAt,
    boolean fleeting,
    @Nullable UUID usedBy,
    @Nullable Ending ending) {

  /**
   * The end of a quota or lease.
   *
   * @param how in what way
   * @param at when
   * @param by who revoked or used it
   * @param reason why it was revoked
   */
  public record Ending(
      Standing.State how, Instant at, @Nullable String by, @Nullable String reason) {
    /** An end that nobody has to answer for. */
    public static Ending of(Standing.State how, Instant at) {
      return new Ending(how, at, null, null);
    }
  }

  /** Whether a handle is a quota's or a lease's. */
  public static Claimant kindOf(Promise handle) {
    return handle instanceof QuotaHandle ? Claimant.QUOTA : Claimant.LEASE;
  }

  /** The handle of a quota or lease. */
  public static Promise handle(Claimant kind, UUID id) {
    return kind == Claimant.QUOTA ? new QuotaHandle(id) : new LeaseHandle(id);
  }

  /** The record that was found for a handle's id, if there is one and it is of that kind. */
  public static PromiseRecord found(Promise handle, @Nullable PromiseRecord found) {
    if (found == null || !found.handle.equals(handle)) {
      throw new EarmarkException(
          ErrorCode.UNKNOWN_CLAIM,
          "There is no %s %s%s"
              .formatted(
                  kindOf(handle).label(),
                  handle.id(),
                  found == null
                      ? ", or it ended longer ago than history is kept."
                      : ": that is a " + found.kind().label() + "."));
    }
    return found;
  }

  /** Its id. */
  public UUID id() {
    return handle.id();
  }

  /** A quota or a lease. */
  public Claimant kind() {
    return kindOf(handle);
  }

  /** Whose limits it counts against. */
  public String account() {
    return identity.account(holder);
  }

  /** With another deadline. */
  public PromiseRecord expiring(Instant at) {
    return new PromiseRecord(handle, holder, identity, grantedAt, at, fleeting, usedBy, ending);
  }

  /** In use by this branch, or by none. */
  public PromiseRecord serving(@Nullable UUID branch) {
    return new PromiseRecord(
        handle, holder, identity, grantedAt, expiresAt, fleeting, branch, ending);
  }

  /** Once it has ended. */
  public PromiseRecord ended(Ending how) {
    return new PromiseRecord(handle, holder, identity, grantedAt, expiresAt, fleeting, usedBy, how);
  }

  /** As the API shows it. */
  public Standing standing() {
    return ending == null
        ? new Standing(
            handle, Standing.State.ACTIVE, holder, grantedAt, expiresAt, null, null, null)
        : new Standing(
            handle, ending.how, holder, grantedAt, expiresAt, ending.at, ending.by, ending.reason);
  }

  /** This record, unless it has ended. */
  public PromiseRecord inForce() {
    if (ending != null) {
      String reason = "The " + standing().describe() + ".";
      throw new RefusedException(new Outcome.Refused(ErrorCode.ENDED, reason, List.of()));
    }
    return this;
  }
}
