package io.earmark.internal.sql;

import static io.earmark.internal.sql.PredicateParser.MAX_LENGTH;
import static io.earmark.internal.sql.PredicateParser.MAX_NESTING;
import static io.earmark.internal.sql.PredicateParser.MAX_TESTS;
import static io.earmark.internal.sql.PredicateParser.MAX_VALUES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BadPredicateTest {

  private static String refusal(String text, Object... values) {
    EarmarkException e =
        catchThrowableOfType(EarmarkException.class, () -> Seats.parse(text, values));
    assertThat(e).as(text).isNotNull();
    assertThat(e.code()).isEqualTo(ErrorCode.BAD_PREDICATE);
    return e.reason();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          sold and numbr = 1                    | 10 | seat has no column numbr. Did you mean number?
          "Price" = 1                           |  1 | no column "Price". Did you mean price?
          code like 'a%'                        |  6 | LIKE is not supported
          lower(code) = 'a'                     |  1 | the function lower is not supported
          n in (select 1)                       |  7 | a subquery is not supported
          n + 1 = 2                             |  3 | arithmetic (+) is not supported
          n = 2 -1                              |  7 | arithmetic (-) is not supported
          code ~ 'a'                            |  6 | the operator ~ is not supported
          n::text = '1'                         |  2 | a cast of anything but a string
          seat.n = 1                            |  5 | a qualified name
          day < current_date                    |  7 | CURRENT_DATE is not supported
          n is distinct from 1                  |  6 | DISTINCT is not supported
          n between symmetric 2 and 1           | 11 | SYMMETRIC is not supported
          code = E'a'                           |  8 | e before a string is not supported
          n = 1; drop table seat                |  6 | a semicolon is not supported
          n = 1 -- or more                      |  7 | a comment is not supported
          n = 1 n = 2                           |  7 | cannot read it from n on
          n = 1 and                             | 10 | it ends too soon
          n < = 1                               |  5 | cannot read it from = on
          (n = 1                                |  1 | never closed
          n = 1) or (sold                       |  6 | never opened
          code = 'a                             |  8 | this quote is never closed
          n = 1x                                |  5 | 1x is not a number
          n = number                            |  5 | one column with another
          code = abc                            |  8 | Text goes in single quotes
          1 = 1                                 |  5 | expected a column
          (n, number) = (1, 2)                  |  2 | expected a column or a value alone
          n in ()                               |  1 | IN takes one value or more
          n in 1                                |  1 | IN takes one value or more
          sold is unknown                       |  9 | IS takes NULL, TRUE or FALSE
          n                                     |  1 | n is not a condition
          n = 'one'                             |  5 | 'one' does not fit column n (integer): it is not a finite number
          n = 1.5                               |  5 | not a whole number
          number in (1, 32768)                  | 15 | out of range
          price < 1e999999999                   |  9 | at most 400 digits
          f = '1e39'                            |  5 | out of range
          code = 1                              |  8 | goes in single quotes
          n = true                              |  5 | write a number
          sold = 1                              |  8 | write TRUE or FALSE
          sold = 'maybe'                        |  8 | write TRUE or FALSE
          u = '123'                             |  5 | 32 hexadecimal digits
          day = '02/01/2030'                    |  7 | write it as '2030-12-31'
          day = 'today'                         |  7 | write it as '2030-12-31'
          day = '2030-02-30'                    |  7 | no such date
          day = '0000-01-01'                    |  7 | from 1 to 9999
          day = time '12:00'                    |  7 | of another type
          at > '2030-01-02 03:04'               |  6 | needs a time and a zone
          at > date '2030-01-02'                |  6 | needs a time and a zone
          ts > '2030-01-02 03:04Z'              |  6 | the column has no time zone
          time = '12:00:00.0000001'             |  8 | to the microsecond at most
          open = 'friday'                       |  8 | its labels are MONDAY, FRIDAY
          doc = '{}'                            |  7 | column doc (jsonb) can only be tested for null
          """)
  void aRefusalNamesTheCauseAndThePlace(String text, int place, String cause) {
    assertThat(refusal(text)).contains(cause).startsWith("At character " + place + " of");
  }

  @Test
  void nothingIsNotAPredicate() {
    assertThat(refusal(" \n")).contains("For the whole table, write TRUE.");
  }

  @Test
  void valuesMustSuitTheirPlaces() {
    assertThat(refusal("n = ?")).contains("It has 1, and was given 0.");
    assertThat(refusal("code = '?'", "a")).contains("It has 0, and was given 1.");
    assertThat(refusal("n = ?", Duration.ZERO)).contains("cannot stand for a java.time.Duration");
    assertThat(refusal("code = ?", "a\0")).contains("cannot store").doesNotContain("\0");
    assertThat(refusal("code = ?", "\uD800")).contains("cannot store");
    assertThat(refusal("at < ?", Instant.MAX)).contains("out of range");
    assertThat(refusal("at < ?", LocalDate.of(2030, 1, 2))).contains("needs a time and a zone");
  }

  @Test
  void onePastEachLimitIsRefused() {
    int deep = MAX_NESTING + 1;
    assertThat(refusal("(".repeat(deep) + "sold" + ")".repeat(deep))).contains("more than 20 deep");
    assertThat(refusal("not ".repeat(deep + 1) + "sold")).contains("more than 20 deep");
    assertThat(refusal("sold" + " or sold".repeat(MAX_TESTS))).contains("more than 200 tests");
    assertThat(refusal("n in (0" + ",0".repeat(MAX_VALUES) + ")"))
        .contains("more than 1000 values");
    assertThat(refusal("sold" + " ".repeat(MAX_LENGTH))).contains("longer than 50000");
    assertThat(refusal("code = ?", "a".repeat(MAX_LENGTH))).contains("longer than 50000");
  }

  /** A parser that backtracks would not come back from these. */
  @Test
  void aMistakeDeepInsideIsFound() {
    String close = ")".repeat(MAX_NESTING);
    assertThat(refusal("(".repeat(MAX_NESTING) + "n = and 1" + close)).contains("cannot read it");
    assertThat(refusal("not (sold or ".repeat(MAX_NESTING) + "n n" + close))
        .contains("cannot read it");
    assertThat(refusal("n in (".repeat(MAX_NESTING) + "1 1" + close)).contains("cannot read it");
    assertThat(refusal("n between (".repeat(MAX_NESTING) + "1" + close)).contains("cannot read it");
    assertThat(refusal("\"n\" (".repeat(MAX_NESTING) + "1 1" + close)).contains("the function");
  }
}
