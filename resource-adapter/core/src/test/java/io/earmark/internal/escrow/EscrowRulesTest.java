package io.earmark.internal.escrow;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.Change;
import java.math.BigDecimal;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EscrowRulesTest {

  private static final Column STOCK =
      new Column(
          1, 1, "product.stock", 0, new BigDecimal(1000), List.of("code"), List.of(KeyType.TEXT));

  private static Decision decide(Item item, Change... changes) {
    return EscrowRules.decide(Stream.of(changes).map(c -> Line.of(c, STOCK)).toList(), id -> item);
  }

  /** An item bounded by 0 and 20, with others' holds and the asker's own net change. */
  private static Item item(int value, int held, int incoming, int own) {
    Hold hold = Hold.of(new BigDecimal(own));
    Sums sums =
        new Sums(
            BigDecimal.ZERO, BigDecimal.ZERO, new BigDecimal(held), new BigDecimal(incoming), 0);
    Cell cell = new Cell(new BigDecimal(value), BigDecimal.ZERO, new BigDecimal(20), null);
    return new Item(cell, sums.replacing(Hold.NONE, hold), hold);
  }

  @ParameterizedTest
  @CsvSource(
      textBlock =
          """
          # value, held, incoming, own, change, granted, worth waiting
               10,    0,        0,   0,    -10,    true, false
               10,    7,        0,   0,     -4,   false, true
               10,    7,        0,   0,    -11,   false, false
                0,    0,        5,   0,     -1,   false, true
                0,    0,        0,   5,     -5,    true, false
               10,    3,        0,  -7,     -1,   false, true
               10,    0,        4,   0,      6,    true, false
               10,    9,        4,   0,      7,   false, true
               20,    0,        0,  -5,      5,    true, false
               20,    0,        0,  -5,      6,   false, false
          """)
  void aChangeMustFitHoweverTheOthersEnd(
      int value,
      int held,
      int incoming,
      int own,
      int change,
      boolean granted,
      boolean worthWaiting) {
    Decision decision =
        decide(
            item(value, held, incoming, own),
            change < 0 ? Change.take("", "A", -change) : Change.add("", "A", change));

    assertThat(decision instanceof Decision.Fits).isEqualTo(granted);
    assertThat(!decision.couldImprove().isEmpty()).isEqualTo(worthWaiting);
  }

  @Test
  void exactLinesAreSummedBeforeATakeUpToGetsTheRest() {
    Decision decision =
        decide(
            item(5, 0, 0, 0),
            Change.takeUpTo("", "A", 9),
            Change.take("", "A", 6),
            Change.add("", "A", 3));

    assertThat(((Decision.Fits) decision).amounts())
        .map(BigDecimal::intValue)
        .containsExactly(2, 6, 3);
  }

  @Test
  void aRefusalGivesItsFiguresAndACommandThatIsSafeToPaste() {
    Decision decision = decide(item(10, 7, 0, 0), Change.take("", "it's $HOME", 5));

    assertThat(((Decision.Lacks) decision).refusal().reason())
        .isEqualTo(
            "Cannot take 5 from product.stock[it's $HOME]: 3 available (value 10, held 7, min 0)."
                + " See who holds it: earmark item show product.stock 'it'\\''s $HOME'");
  }
}
