package io.earmark.internal.escrow;

import java.math.BigDecimal;

/**
 * One transaction's claim on one item. It covers every net change that the transaction can still
 * end with: the present one if it commits, and none if it rolls back.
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

  /** Whether it claims nothing. */
  public boolean isEmpty() {
    return held.signum() == 0 && incoming.signum() == 0;
  }
}
