package io.earmark.internal.batch;

import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Claim;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A transaction's hold on an item, and the claims there of the quotas and leases that it uses.
 *
 * <p>A hold is drawn from those claims as far as they go. That only moves units between claims, so
 * a change within them leaves the item's sums alone: it cannot be refused, and needs no lock on the
 * item.
 *
 * @param own the hold, which may be empty
 * @param sources the other claims, in the order in which they are drawn on
 */
record Cover(Claim own, List<Claim> sources) {
  static Cover of(Ledger ledger, Owner transaction, ItemId item) {
    List<Claim> sources = new ArrayList<>();
    for (UUID id : transaction.sources()) {
      Claim claim = ledger.claim(id, item);
      if (claim != null && !claim.marked()) {
        sources.add(claim);
      }
    }
    Claim own = ledger.claim(transaction.id(), item);
    return new Cover(own == null ? Claim.empty(transaction, item, 0) : own, sources);
  }

  /** What is left to draw. */
  Hold spare() {
    return sources.stream().map(Claim::hold).reduce(Hold.NONE, Hold::and);
  }

  /** Whether a change only moves units between these claims. */
  boolean absorbs(BigDecimal change) {
    Cover next = after(change, null, null);
    return !sources.isEmpty()
        && next.spare().and(next.own.hold()).without(spare().and(own.hold())).isEmpty();
  }

  /**
   * The claims after a change. All that was drawn goes back, and the new net change is drawn anew.
   */
  Cover after(BigDecimal change, @Nullable String requestId, @Nullable String role) {
    Hold hold = own.hold().plus(change);
    boolean take = hold.net().signum() < 0;
    BigDecimal wanted = hold.net().abs();
    List<Claim> left = new ArrayList<>();
    List<Claim.Draw> draws = new ArrayList<>();
    for (Claim source : sources) {
      Hold range = source.hold();
      for (Claim.Draw draw : own.draws()) {
        range = draw.isFrom(source) ? range.and(Hold.of(draw.amount())) : range;
      }
      BigDecimal drawn = wanted.min(range.side(take));
      BigDecimal amount = take ? drawn.negate() : drawn;
      if (drawn.signum() > 0) {
        draws.add(new Claim.Draw(source.id().owner(), source.number(), amount));
      }
      wanted = wanted.subtract(drawn);
      left.add(source.with(range.without(Hold.of(amount))));
    }
    String latest = requestId == null ? own.requestId() : requestId;
    return new Cover(new Claim(own.id(), hold, latest, own.due(), 0, role, draws), left);
  }
}
