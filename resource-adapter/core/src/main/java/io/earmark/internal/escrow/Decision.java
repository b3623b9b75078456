package io.earmark.internal.escrow;

import io.earmark.Outcome;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What the rules make of a request. */
public sealed interface Decision {

  /** The items on which the end of other transactions could give a better answer. */
  Set<ItemId> couldImprove();

  /**
   * Every line fits.
   *
   * @param amounts what each line gets
   * @param deltas the net change to each item, where there is one
   * @param couldImprove the items on which a take-up-to might get more later
   */
  record Fits(List<BigDecimal> amounts, Map<ItemId, BigDecimal> deltas, Set<ItemId> couldImprove)
      implements Decision {}

  /**
   * Some item does not fit.
   *
   * @param refusal the answer for the caller
   * @param couldImprove the items that fall short; empty if one of them always will
   */
  record Lacks(Outcome.Refused refusal, Set<ItemId> couldImprove) implements Decision {}
}
