package io.earmark.internal.sql;

import static io.earmark.internal.sql.Seats.predicate;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.internal.predicate.Ordering;
import io.earmark.internal.predicate.Ordering.Family;
import io.earmark.internal.predicate.Overlap;
import io.earmark.internal.predicate.RowPredicate;
import io.earmark.internal.predicate.RowPredicate.Comparison;
import io.earmark.internal.predicate.RowPredicate.Operator;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Tests the core's {@link Overlap}, from here so that the cases can be written in SQL. */
class OverlapTest {

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          n >= 1 and n < 5              | n >= 5 and n < 9               | false
          n between 1 and 5             | n between 5 and 9              | true
          n > 4                         | n < 5                          | false
          n > 4.2                       | n < 4.8                        | false
          n > 3.5                       | n < 4.5                        | true
          price > 4                     | price < 5                      | true
          price = 1.0                   | price = 1.00                   | true
          price > 'Infinity'            | price <> 'NaN'                 | false
          day > '2024-02-28'            | day < '2024-03-01'             | true
          day > '2023-02-28'            | day < '2023-03-01'             | false
          at < '2030-01-01 01:00+01'    | at >= '2030-01-01 00:00Z'      | false
          n between 1 and 3             | n not in (1, 2, 3)             | false
          n is null                     | n <> 1                         | false
          n is null                     | not n = 1                      | false
          n is null                     | (n = 1) is not true            | true
          n not in (1, null)            | true                           | false
          sold is not true              | sold is not false              | true
          sold <> true                  | sold <> false                  | false
          n = 1                         | code = 'a'                     | true
          n = 1 and sold or n = 2       | n = 1 and not sold or n = 3    | false
          code < 'B'                    | code > 'a'                     | false
          name < 'B'                    | name > 'a'                     | true
          name < 'm'                    | name >= 'm'                    | false
          name = 'a'                    | name in ('A', 'b')             | false
          mail = 'a'                    | mail = 'A'                     | true
          mail = 'a'                    | mail <> 'a'                    | false
          open <= 'MONDAY'              | open >= 'FRIDAY'               | false
          open > 'MONDAY'               | open < 'FRIDAY'                | true
          doc is null                   | doc is not null                | false
          """)
  void twoPredicatesOverlapIfOneRowCouldMatchBoth(String a, String b, boolean possible) {
    assertThat(Overlap.possible(predicate(a), predicate(b))).isEqualTo(possible);
    assertThat(Overlap.possible(predicate(b), predicate(a))).isEqualTo(possible);
  }

  @Test
  void theLongestListsOfSeatsAreStillToldApart() {
    assertThat(Overlap.possible(seats(0), seats(100))).isFalse();
    assertThat(Overlap.possible(seats(0), seats(99))).isTrue();
  }

  private static RowPredicate seats(int first) {
    return predicate(
        IntStream.range(first, first + 100)
            .mapToObj(i -> "name = '%d' and n = %d".formatted(i / 7, i % 7))
            .collect(Collectors.joining(" or ")));
  }

  @Test
  void aColumnThatChangedItsTypeProvesNothing() {
    RowPredicate asText = new Comparison("n", Ordering.of(Family.TEXT), Operator.IN, List.of("02"));
    assertThat(Overlap.possible(asText, predicate("n = 2"))).isTrue();
    assertThat(Overlap.possible(predicate("n = 2"), asText)).isTrue();
  }

  @Test
  void aQuestionThatIsTooHardIsAnsweredYes() {
    assertThat(Overlap.possible(pigeons(3), RowPredicate.TRUE)).isFalse();
    assertThat(Overlap.possible(pigeons(14), RowPredicate.TRUE)).isTrue();
  }

  /** Each of one more pigeon than there are holes has a hole to itself. */
  private static RowPredicate pigeons(int holes) {
    List<RowPredicate> housed = new ArrayList<>();
    for (int pigeon = 0; pigeon <= holes; pigeon++) {
      List<String> name = List.of(Integer.toString(pigeon));
      housed.add(
          RowPredicate.any(
              IntStream.range(0, holes)
                  .<RowPredicate>mapToObj(
                      hole ->
                          new Comparison(
                              "hole" + hole, Ordering.of(Family.INTEGER), Operator.IN, name))
                  .toList()));
    }
    return RowPredicate.all(housed);
  }
}
