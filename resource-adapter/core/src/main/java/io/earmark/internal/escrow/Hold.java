package io.earmark.internal.escrow;

import java.math.BigDecimal;

/**
 * One owner's claim on one item. That of a quota or lease has no net change. A transaction's covers
 * every net change that the transaction can still end with: the present one if it commits, that at
 * each open savepoint, and none if it rolls back.
 *
 * @param net what a commit will change
 * @param held how far it may lower the item
 * @param incoming how far it may raise the item
 */
public record Hold(BigDecimal net, BigDecimal held, BigDecimal incoming) {

  /** No claim. */
  public static final Hold NONE = of(BigDecimal.ZERO);

  /** The hold that a net change needs. */
  public static Hold of(BigDecimal net) {
    return new Hold(net, net.negate().max(BigDecimal.ZERO), net.max(BigDecimal.ZERO));
  }

  /** This hold after one more change. */
  public Hold plus(BigDecimal change) {
    return of(net.add(change));
  }

  /** This hold, widened where it must be to contain a range. */
  public Hold covering(Hold range) {
    return new Hold(net, held.max(range.held), incoming.max(range.incoming));
  }

  /** The claim of a quota or lease. */
  public static Hold range(BigDecimal take, BigDecimal add) {
    return new Hold(BigDecimal.ZERO, take, add);
  }

  /** Two ranges together. */
  public Hold and(Hold other) {
    return range(held.add(other.held), incoming.add(other.incoming));
  }

  /** What is left of this range without another; a side may be negative. */
  public Hold without(Hold other) {
    return range(held.subtract(other.held), incoming.subtract(other.incoming));
  }

  /** How far it may move the item down or up. */
  public BigDecimal side(boolean take) {
    return take ? held : incoming;
  }

  /** Whether it claims nothing. */
  public boolean isEmpty() {
    return held.signum() == 0 && incoming.signum() == 0;
  }
}
