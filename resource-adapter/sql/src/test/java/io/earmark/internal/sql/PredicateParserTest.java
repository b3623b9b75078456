package io.earmark.internal.sql;

import static io.earmark.internal.sql.Seats.parse;
import static io.earmark.internal.sql.Seats.predicate;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.earmark.internal.sql.PredicateParser.Parsed;
import java.math.BigDecimal;
import java.time.DayOfWeek;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class PredicateParserTest {

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          n in (1, 2) and sold or price = 1       | ((n in (1, 2)) and sold) or price = 1
          price = 1 and n in (1) or sold          | (price = 1 and (n in (1))) or sold
          not n in (1, 2) and sold                | (n not in (1, 2)) and sold
          not n between 1 and 2 and sold          | (n < 1 or n > 2) and sold
          n between 1 and 2 or sold               | (n >= 1 and n <= 2) or sold
          not n = 1 or sold                       | n <> 1 or sold
          not not not sold                        | sold <> true
          not sold is true                        | sold is null or not sold
          not n is null                           | n is not null
          5 > n                                   | n < 5
          n=-1                                    | ((n)) = (- 1.0)
          n not in (1, null)                      | false
          n in (1, null)                          | n = 1
          not n = null                            | false
          N = 1 And "n" = 2                       | n = 1 and n = 2
          time = time '12:00'                     | "time" = '12:00:00.000'
          ts >= date '2030-01-02'                 | ts >= '2030-01-02T00:00'
          at = '2030-01-02 01:00+01'              | at = timestamp with time zone '2030-01-02 00:00Z'
          open = 'FRIDAY'::weekday                | open = 'FRIDAY'
          """)
  void twoSpellingsOfOneConditionAreEqual(String one, String other) {
    assertThat(predicate(one)).isEqualTo(predicate(other));
  }

  @Test
  void namesAreQuotedAndCutShortAsInPostgres() {
    assertThat(predicate("\"Full \"\"Name\"\"\" = '?' or " + "X".repeat(70) + " = 1").columns())
        .containsExactly("Full \"Name\"", "x".repeat(63));
  }

  static List<Arguments> values() {
    return List.of(
        arguments("code", "it's ? \\", "'it''s ? \\'"),
        arguments("n", -7L, "-7"),
        arguments("n", "7", "'7'"),
        arguments("price", new BigDecimal("1.50"), "1.50"),
        arguments("price", 0.1, "0.1"),
        arguments("f", 0.1f, "'0.1'::real"),
        arguments("f", Double.NaN, "'NaN'"),
        arguments("sold", true, "true"),
        arguments("u", new UUID(0, 1), "'00000000-0000-0000-0000-000000000001'"),
        arguments("open", DayOfWeek.FRIDAY, "'FRIDAY'"),
        arguments("day", LocalDate.of(2030, 1, 2), "'2030-01-02'"),
        arguments("time", LocalTime.MAX, "'24:00'"),
        arguments("ts", LocalDateTime.of(2030, 1, 2, 3, 4), "'2030-01-02T03:04'"),
        arguments(
            "at", Instant.parse("2030-01-02T03:04:05.0000015Z"), "'2030-01-02T03:04:05.000002Z'"),
        arguments(
            "at",
            ZonedDateTime.parse("2030-01-02T03:04+01:00[Europe/Paris]"),
            "'2030-01-02T03:04+01:00'"));
  }

  @ParameterizedTest
  @MethodSource("values")
  void aValueMeansWhatItsLiteralDoes(String column, Object value, String literal) {
    Parsed parsed = parse(column + " = ?", value);
    assertThat(parsed).isEqualTo(parse(column + " = " + literal));
  }

  @Test
  void valuesFillTheirPlacesInOrder() {
    assertThat(parse(" n between?and? and code in ('?', ?)\n", 1, 2, "x").text())
        .isEqualTo("n between 1 and 2 and code in ('?', 'x')");
  }

  @Test
  void aPredicateAtEveryLimitIsRead() {
    int deep = PredicateParser.MAX_NESTING;
    assertThat(predicate("(".repeat(deep) + "n = 1" + ")".repeat(deep)))
        .isEqualTo(predicate("n = 1"));
    assertThat(predicate("not (sold or ".repeat(deep) + "n = 1" + ")".repeat(deep)).columns())
        .containsExactly("sold", "n");
    assertThat(predicate("(".repeat(deep) + "sold" + " and n = 1) is true".repeat(deep)).columns())
        .containsExactly("sold", "n");
    assertThat(predicate("n = 1" + " or n = 1".repeat(PredicateParser.MAX_TESTS - 1)).columns())
        .containsExactly("n");
    assertThat(predicate("true" + " and true".repeat(PredicateParser.MAX_VALUES - 1)))
        .isEqualTo(predicate("true"));
    assertThat(
            predicate("code = '" + "''".repeat(PredicateParser.MAX_LENGTH / 2 - 5) + "'").columns())
        .containsExactly("code");
  }
}
