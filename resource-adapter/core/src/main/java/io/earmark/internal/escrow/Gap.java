package io.earmark.internal.escrow;

import io.earmark.Shortfall;
import java.math.BigDecimal;

/**
 * An item that does not fit.
 *
 * @param item which
 * @param shortfall its figures, for the caller
 * @param lack by how much
 * @param curable whether it could fit once the open claims have ended
 */
public record Gap(ItemId item, Shortfall shortfall, BigDecimal lack, boolean curable) {
  /** Whether it lacks something to take, not room to add. */
  public boolean take() {
    return shortfall.change().signum() < 0;
  }
}
