package io.earmark.internal.escrow;

import static java.util.Objects.requireNonNull;

import io.earmark.Change;
import io.earmark.Numbers;
import io.earmark.Shortfall;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;

/**
 * Grants a take only if it fits when every other open take commits and every open add rolls back,
 * and an add likewise against the maximum. What is granted then fits in every outcome, so nobody
 * needs to wait for anybody.
 */
public final class EscrowRules {

  private EscrowRules() {}

  /**
   * Decides all the lines of one request together.
   *
   * @throws EarmarkException if an item is null or already outside its bounds
   */
  public static Decision decide(List<Line> lines, Function<ItemId, Item> items) {
    Map<ItemId, Tally> tallies = new LinkedHashMap<>();
    for (Line line : lines) {
      Tally tally = tallies.computeIfAbsent(line.item(), id -> new Tally(line, items.apply(id)));
      if (line.kind() == Change.Kind.TAKE) {
        tally.delta = tally.delta.subtract(line.amount());
      } else if (line.kind() == Change.Kind.ADD) {
        tally.delta = tally.delta.add(line.amount());
      }
    }
    List<Gap> gaps = new ArrayList<>();
    for (Tally tally : tallies.values()) {
      if (tally.lack().signum() > 0) {
        gaps.add(tally.gap());
      }
    }
    return gaps.isEmpty() ? grant(lines, tallies) : new Decision.Lacks(gaps);
  }

  private static Decision grant(List<Line> lines, Map<ItemId, Tally> tallies) {
    List<BigDecimal> amounts = new ArrayList<>(lines.size());
    Set<ItemId> couldImprove = new HashSet<>();
    for (Line line : lines) {
      BigDecimal amount = line.amount();
      if (line.kind() == Change.Kind.TAKE_UP_TO) {
        Tally tally = requireNonNull(tallies.get(line.item()));
        amount = amount.min(tally.left());
        tally.delta = tally.delta.subtract(amount);
        if (amount.compareTo(line.amount()) < 0 && tally.undecided().signum() > 0) {
          couldImprove.add(line.item());
        }
      }
      amounts.add(amount);
    }
    Map<ItemId, BigDecimal> deltas = new LinkedHashMap<>();
    tallies.forEach(
        (item, tally) -> {
          if (tally.delta.signum() != 0) {
            deltas.put(item, tally.delta);
          }
        });
    return new Decision.Fits(amounts, deltas, couldImprove);
  }

  /** The net change that a request asks of one item. */
  private static final class Tally {
    final Line first;
    final Numbers numbers;
    BigDecimal delta = BigDecimal.ZERO;

    Tally(Line first, Item item) {
      this.first = first;
      this.numbers = item.numbers(first.column(), first.item().key());
      if (numbers.stored().compareTo(numbers.min()) < 0
          || numbers.stored().compareTo(numbers.max()) > 0) {
        throw Refusals.outsideBounds(first.describe(), numbers);
      }
    }

    /** By how much the change fails to fit; zero or less if it fits. */
    BigDecimal lack() {
      return switch (delta.signum()) {
        case -1 -> delta.negate().subtract(numbers.available());
        case 1 -> delta.subtract(numbers.room());
        default -> BigDecimal.ZERO;
      };
    }

    /** What can still be taken after the change, in whole units. */
    BigDecimal left() {
      BigDecimal left = numbers.available().add(delta).max(BigDecimal.ZERO);
      return first.column().padded(left.setScale(first.column().scale(), RoundingMode.DOWN));
    }

    /** How much either limit could widen as the other transactions end. */
    BigDecimal undecided() {
      return numbers.held().add(numbers.incoming()).add(numbers.uncleared());
    }

    Gap gap() {
      Shortfall shortfall =
          new Shortfall(first.column().name(), first.item().key(), delta, numbers);
      return new Gap(first.item(), shortfall, lack(), lack().compareTo(undecided()) <= 0);
    }
  }
}
