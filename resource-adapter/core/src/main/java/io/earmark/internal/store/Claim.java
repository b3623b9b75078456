package io.earmark.internal.store;

import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.Owner;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The stored record of a hold, a quota's range or an escrow reservation.
 *
 * @param id whose it is, and on what
 * @param hold what it claims
 * @param requestId the id of the latest request with one that changed a hold, for the history
 * @param due when its item should next look at it: its owner's deadline
 * @param number its place in its quota or lease; zero for a hold
 * @param role the role of a hold's branch, if that is exclusive
 * @param draws the parts of a hold that came out of quotas and leases
 * @param pin if it is also a pin, the id of the bound transaction that may still write the cell, or
 *     else empty
 */
public record Claim(
    Id id,
    Hold hold,
    @Nullable String requestId,
    Instant due,
    int number,
    @Nullable String role,
    List<Draw> draws,
    @Nullable String pin) {

  /** A claim of nothing, yet. */
  public static Claim empty(Owner owner, ItemId item, int number) {
    return new Claim(
        new Id(owner.id(), item), Hold.NONE, null, owner.deadline(), number, null, List.of(), null);
  }

  /** Whether a guard, or its owner's end, has marked it as no longer counting. */
  public boolean marked() {
    return due.equals(Instant.EPOCH);
  }

  /** The same claim, of another size. */
  public Claim with(Hold other) {
    return new Claim(id, other, requestId, due, number, role, draws, pin);
  }

  /** Whether no other transaction may change its item. */
  public boolean pinned() {
    return pin != null;
  }

  /** The same hold, with this pin or with none. */
  public Claim pinning(@Nullable String other) {
    return new Claim(id, hold, requestId, due, number, role, draws, other);
  }

  /** The same hold, once the request that last changed it has been undone. */
  public Claim withNoRequest() {
    return new Claim(id, hold, null, due, number, role, draws, pin);
  }

  /** The same hold, with other draws. */
  public Claim drawing(List<Draw> others) {
    return new Claim(id, hold, requestId, due, number, role, others, pin);
  }

  /** The same hold, last changed by a request with this id, if it has one, and in this role. */
  public Claim changedBy(@Nullable String request, @Nullable String exclusiveRole) {
    return new Claim(
        id, hold, request == null ? requestId : request, due, number, exclusiveRole, draws, pin);
  }

  /**
   * An owner has at most one claim on an item.
   *
   * @param owner whose it is
   * @param item what it is on
   */
  public record Id(UUID owner, ItemId item) {}

  /**
   * Part of a hold that goes back to where it came from if its branch rolls back.
   *
   * @param source the quota or lease
   * @param number the number of that one's claim. A later claim on the same item has another.
   * @param amount negative for a take
   */
  public record Draw(UUID source, int number, BigDecimal amount) {
    /** Whether it is units to take, not room to add. */
    public boolean isTake() {
      return amount.signum() < 0;
    }

    /** Whether it came out of this claim, which is on the same item. */
    public boolean isFrom(Claim claim) {
      return claim.id().owner().equals(source) && claim.number() == number;
    }
  }
}
