package io.earmark.internal.batch;

import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Claim;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;

/**
 * A transaction's hold on an item, and the claims there of the quotas and leases that it uses.
 *
 * <p>A hold grows out of those claims as far as they go. That only moves units between claims, so a
 * change within them leaves the item's sums alone: it cannot be refused, and needs no lock on the
 * item. A hold that shrinks gives up its ordinary part first, then its latest draws.
 *
 * @param own the hold, which may be empty
 * @param sources the other claims, in the order in which they are drawn on
 * @param keep the range that the transaction's savepoints need
 */
record Cover(Claim own, List<Claim> sources, Hold keep) {
  static Cover of(Ledger ledger, Owner transaction, ItemId item, Hold keep) {
    List<Claim> sources = new ArrayList<>();
    for (UUID id : transaction.sources()) {
      Claim claim = ledger.claim(id, item);
      if (claim != null && !claim.marked()) {
        sources.add(claim);
      }
    }
    Claim own = ledger.claim(transaction.id(), item);
    return new Cover(own == null ? Claim.empty(transaction, item, 0) : own, sources, keep);
  }

  /** What is left to draw. */
  Hold spare() {
    Hold spare = Hold.NONE;
    for (Claim source : sources) {
      spare = spare.and(source.hold());
    }
    return spare;
  }

  /** Whether a change only moves units between these claims. */
  boolean absorbs(BigDecimal change) {
    return !sources.isEmpty() && after(change).total().without(total()).isEmpty();
  }

  /** The sides of what is left that can be drawn in full with no lock on the item. */
  Hold absorbable() {
    Hold spare = spare();
    return Hold.range(
        absorbs(spare.held().negate()) ? spare.held() : BigDecimal.ZERO,
        absorbs(spare.incoming()) ? spare.incoming() : BigDecimal.ZERO);
  }

  Hold total() {
    return spare().and(own.hold());
  }

  /** The claims after a change. */
  Cover after(BigDecimal change) {
    Hold hold = own.hold().plus(change).covering(keep);
    if (sources.isEmpty() && own.draws().isEmpty()) {
      return new Cover(own.with(hold), sources, keep);
    }
    Cover next = this;
    for (boolean take : List.of(true, false)) {
      BigDecimal growth = hold.side(take).subtract(own.hold().side(take));
      next = growth.signum() > 0 ? next.drawing(take, growth) : next.keeping(take, hold.side(take));
    }
    return new Cover(next.own.with(hold), next.sources, keep);
  }

  private Cover drawing(boolean take, BigDecimal amount) {
    List<Claim> left = new ArrayList<>();
    List<Claim.Draw> draws = new ArrayList<>(own.draws());
    BigDecimal wanted = amount;
    for (Claim source : sources) {
      BigDecimal drawn = wanted.min(source.hold().side(take));
      BigDecimal signed = take ? drawn.negate() : drawn;
      if (drawn.signum() > 0) {
        BigDecimal sum =
            draws.stream()
                .filter(draw -> draw.isFrom(source) && draw.isTake() == take)
                .map(Claim.Draw::amount)
                .reduce(signed, BigDecimal::add);
        draws.removeIf(draw -> draw.isFrom(source) && draw.isTake() == take);
        draws.add(new Claim.Draw(source.id().owner(), source.number(), sum));
      }
      wanted = wanted.subtract(drawn);
      left.add(source.with(source.hold().without(Hold.of(signed))));
    }
    return new Cover(own.drawing(draws), left, keep);
  }

  /** Returns what has been drawn on one side beyond this much. */
  private Cover keeping(boolean take, BigDecimal most) {
    List<Claim> left = new ArrayList<>(sources);
    List<Claim.Draw> draws = new ArrayList<>();
    BigDecimal room = most;
    for (Claim.Draw draw : own.draws()) {
      BigDecimal kept = draw.amount();
      if (draw.isTake() == take) {
        kept = take ? kept.max(room.negate()) : kept.min(room);
        room = room.subtract(kept.abs());
      }
      Hold back = Hold.of(draw.amount().subtract(kept));
      left.replaceAll(
          source -> draw.isFrom(source) ? source.with(source.hold().and(back)) : source);
      if (kept.signum() != 0) {
        draws.add(new Claim.Draw(draw.source(), draw.number(), kept));
      }
    }
    return new Cover(own.drawing(draws), left, keep);
  }
}
