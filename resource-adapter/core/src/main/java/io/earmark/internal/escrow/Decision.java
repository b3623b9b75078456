package io.earmark.internal.escrow;

import io.earmark.Outcome;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** What the rules make of a request. */
public sealed interface Decision {

  /** The items on which the end of other transactions could give a better answer. */
  Set<ItemId> couldImprove();

  /** The items that do not fit. */
  default List<Gap> gaps() {
    return List.of();
  }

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
   * @param gaps each that does not
   */
  record Lacks(List<Gap> gaps) implements Decision {
    /** The answer for the caller. */
    public Outcome.Refused refusal() {
      return Refusals.of(gaps.stream().map(Gap::shortfall).toList());
    }

    /** The items that fall short; none if one of them always will. */
    @Override
    public Set<ItemId> couldImprove() {
      return gaps.stream().allMatch(Gap::curable)
          ? gaps.stream().map(Gap::item).collect(Collectors.toSet())
          : Set.of();
    }
  }
}
