package io.earmark.internal.postgres;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.internal.predicate.RowPredicate;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StoredPredicatesTest {

  private static final String MATCHES =
      "select earmark.matches(?, earmark.image(s)) from specimen s";

  private static Specimens db;

  @BeforeAll
  static void createTable() throws SQLException {
    db =
        new Specimens(
            """
            create type state as enum ('free', 'sold');
            create collation german (provider = icu, locale = 'de');
            create domain money_ as numeric(6, 2);
            create table specimen (
              n int, price money_, name text collate german, code char(3) collate "C", day date,
              at timestamptz, state state, span interval, f float8, bytes bytea, during tstzrange);
            insert into specimen values (1, 2.5, 'a', 'x', '2030-01-02', '2030-01-02 03:04Z', 'free',
              '1 day 2 hours', 0.1::float8 + 0.2, 'ab', '[2030-01-02 03:04Z,)')
            """);
  }

  @AfterAll
  static void disconnect() throws SQLException {
    db.close();
  }

  @BeforeEach
  void begin() throws SQLException {
    db.execute("begin");
  }

  @AfterEach
  void rollBack() throws SQLException {
    db.execute("rollback");
  }

  @Test
  void theStoredFormIsTheOneThatDatabasesAlreadyHold() throws SQLException {
    assertThat(
            String.join(
                "|",
                StoredPredicates.encode(
                    db.parse("n not in (1, 2) and (name < 'm' or state = 'sold' or f is null)"))))
        .isEqualTo(
            "1|all|34|not_in|9|n|integer|plain||2|1|2|any|23"
                + "|below|8|name|text|locale|public.german|1|m"
                + "|in|10|state|enum|plain|public.state|1|sold|free|sold|null|3|f");
  }

  @Test
  void aFormOfALaterReleaseIsNotGuessedAt() throws SQLException {
    assertThatThrownBy(() -> StoredPredicates.decode(List.of("2", "any", "2")))
        .hasMessageContaining("format 1");
    assertThat(db.strings("select earmark.matches('{2,any,2}', '{}')")).containsExactly("t");
  }

  @Test
  void anImageIsTheSameInEverySession() throws SQLException {
    String image = "select earmark.image(s)::text from specimen s";
    List<String> before = db.strings(image);
    db.execute(
        """
        set local timezone = 'Asia/Tokyo'; set local intervalstyle = 'iso_8601';
        set local extra_float_digits = -5; set local bytea_output = 'escape';
        create function german_image(s specimen) returns jsonb
          language sql set datestyle = 'German' return earmark.image(s)
        """);
    assertThat(db.strings("select german_image(s)::text from specimen s")).isEqualTo(before);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          n = 2                         | t
          not n = 1                     | t
          n is null                     | t
          n = 2 and n <> 2              | t
          n = 2 and price = 2.5         | t
          n = 2 and price = 3           | f
          not (n = 1 or price = 2.5)    | f
          """)
  void aTestOnAFreeColumnPasses(String text, String matches) throws SQLException {
    assertThat(
            db.strings(
                "select earmark.matches(?, earmark.image(s), '{n}') from specimen s",
                db.parse(text)))
        .containsExactly(matches);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          n = 2               | alter table specimen rename n to m
          not n = 1           | alter table specimen drop n
          n = 2               | alter table specimen alter n type text using 'one'
          day < '2000-01-01'  | alter table specimen alter day type text using 'soon'
          state = 'sold'      | alter type state rename value 'sold' to 'gone'
          state > 'free'      | alter type state rename to status
          name > 'm'          | alter collation german rename to deutsch
          """)
  void aTestThatCanNoLongerBeDecidedPasses(String text, String change) throws SQLException {
    RowPredicate predicate = db.parse(text);
    assertThat(db.strings(MATCHES, predicate)).containsExactly("f");
    db.execute(change);
    assertThat(db.strings(MATCHES, predicate)).containsExactly("t");
  }

  @Test
  void aLabelThatIsAddedLaterFallsIntoItsRange() throws SQLException {
    RowPredicate predicate = db.parse("state > 'free' and state < 'sold'");
    db.execute("alter type state add value 'held' before 'sold'");
    assertThat(db.strings("select earmark.matches(?, '{\"state\": \"held\"}')", predicate))
        .containsExactly("t");
    assertThat(db.strings(MATCHES, predicate)).containsExactly("f");
  }

  @Test
  void aValueStaysAValue() throws SQLException {
    RowPredicate predicate = db.parse("name >= ?", "b', null); drop table specimen; -- {\"%s\\");
    assertThat(db.strings(MATCHES, predicate)).containsExactly("f");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          n = 1.0 and price = 2.50 and day > '2030-01-01'    | {"n": 1, "price": 2.5}
          not (name <> 'a' or day <> '2030-01-02')           | {"day": "2030-01-02", "name": "a"}
          at = '2030-01-02 04:04+01'                         | {"at": "2030-01-02T03:04:00+00:00"}
          n = 1 and name = 'a' or name = 'b' and n in (1)    | {"n": 1}
          n = 1 or name = 'a'                                | {}
          n in (1, 2)                                        | {}
          (n = 1) is not false                               | {}
          code = 'x' and f = 1 and state = 'free'            | {}
          true                                               | {}
          """)
  void anAnchorHoldsWhatEveryMatchingRowHas(String text, String anchor) throws SQLException {
    assertThat(db.strings("select earmark.anchor(?)", db.parse(text))).containsExactly(anchor);
  }
}
