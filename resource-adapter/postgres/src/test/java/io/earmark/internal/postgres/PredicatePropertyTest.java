package io.earmark.internal.postgres;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.postgres.RandomPredicates.Column;
import io.earmark.internal.predicate.Field;
import io.earmark.internal.predicate.Overlap;
import io.earmark.internal.predicate.RowPredicate;
import io.earmark.internal.sql.PredicateParser;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Holds random predicates against what PostgreSQL makes of the same text. */
class PredicatePropertyTest {

  private static final long SEED = Long.getLong("seed", 20_240_229);
  private static final int ROWS = 60;
  private static final int CASES_A_COLUMN = Integer.getInteger("cases", 24);

  /** A predicate, and the rows that PostgreSQL says it has. */
  private record Case(String text, RowPredicate predicate, Set<String> rows) {}

  /** For each column, predicates on it alone and predicates on it and two others. */
  private static final List<List<Case>> GROUPS = new ArrayList<>();

  private static Specimens db;

  @BeforeAll
  static void askPostgres() throws SQLException {
    RandomPredicates random = new RandomPredicates(SEED);
    db = new Specimens(RandomPredicates.TYPES);
    fill(random);
    List<Field> fields = db.fields();
    for (Column column : RandomPredicates.COLUMNS) {
      List<Column> three =
          List.of(
              column, random.pick(RandomPredicates.COLUMNS), random.pick(RandomPredicates.COLUMNS));
      List<Case> group = new ArrayList<>();
      for (int i = 0; i < CASES_A_COLUMN; i++) {
        String text = random.predicate(i % 2 == 0 ? List.of(column) : three, i / 2 % 4);
        group.add(
            new Case(
                text,
                PredicateParser.parse(text, List.of(), "specimen", fields).predicate(),
                new HashSet<>(db.strings("select id from specimen where " + text))));
      }
      GROUPS.add(group);
    }
    // The images are taken in one session's settings and read in another's.
    db.execute(
        """
        set timezone = 'Asia/Kathmandu'; set extra_float_digits = -3;
        create table image as select id, earmark.image(s) as image from specimen s;
        set timezone = 'America/St_Johns'; set datestyle = 'ISO, DMY';
        set search_path = pg_catalog, pg_temp
        """);
  }

  /** The first rows hold each value of each column; the rest mix them. */
  private static void fill(RandomPredicates random) throws SQLException {
    List<String> rows = new ArrayList<>();
    for (int id = 0; id < ROWS; id++) {
      int row = id;
      rows.add(
          "(%d, %s)"
              .formatted(
                  id,
                  eachColumn(
                      c ->
                          "(%s)::%s"
                              .formatted(
                                  row < c.values().size()
                                      ? c.values().get(row)
                                      : random.pick(c.values()),
                                  c.type()))));
    }
    db.execute(
        "create table specimen (id int, " + eachColumn(c -> c.name() + " " + c.type()) + ")");
    db.execute("insert into specimen values " + String.join(",", rows));
  }

  private static String eachColumn(Function<Column, String> text) {
    return RandomPredicates.COLUMNS.stream().map(text).collect(Collectors.joining(", "));
  }

  @AfterAll
  static void disconnect() throws SQLException {
    db.close();
  }

  private static List<Case> cases() {
    return GROUPS.stream().flatMap(List::stream).toList();
  }

  @Test
  void aPredicateMatchesTheRowsThatWhereDoes() throws SQLException {
    for (Case c : cases()) {
      List<String> matched =
          db.strings(
              "select id from public.image where earmark.matches(?, image) is not false",
              c.predicate());
      assertThat(new HashSet<>(matched)).as(c.text()).isEqualTo(c.rows());
    }
    assertThat(cases().stream().filter(c -> !c.rows().isEmpty() && c.rows().size() < ROWS))
        .hasSizeGreaterThan(cases().size() / 2);
  }

  @Test
  void garbledTextIsRefusedOrMeansWhatItDoesToPostgres() throws SQLException {
    RandomPredicates random = new RandomPredicates(SEED);
    List<Column> columns =
        RandomPredicates.COLUMNS.stream().filter(c -> c.name().matches("price|flag")).toList();
    List<Field> fields = db.fields();
    int accepted = 0;
    for (int i = 0; i < 40 * CASES_A_COLUMN; i++) {
      String text = random.garbled(random.predicate(columns, i % 3));
      RowPredicate predicate;
      try {
        predicate = PredicateParser.parse(text, List.of(), "specimen", fields).predicate();
      } catch (EarmarkException e) {
        assertThat(e.code()).isEqualTo(ErrorCode.BAD_PREDICATE);
        continue;
      }
      accepted++;
      assertThat(
              db.strings(
                  "select id from public.image join public.specimen using (id)"
                      + (" where earmark.matches(?, image) <> coalesce(" + text + ", false)"),
                  predicate))
          .as(text)
          .isEmpty();
    }
    assertThat(accepted).isGreaterThan(2 * CASES_A_COLUMN);
  }

  @Test
  void everyMatchingRowContainsTheAnchor() throws SQLException {
    int narrowed = 0;
    for (Case c : cases()) {
      List<String> anchored =
          db.strings(
              "select id from public.image where image @> (select earmark.anchor(?))",
              c.predicate());
      assertThat(anchored.containsAll(c.rows())).as(c.text()).isTrue();
      narrowed += anchored.size() < ROWS ? 1 : 0;
    }
    assertThat(narrowed).isGreaterThan(cases().size() / 25);
  }

  @Test
  void overlapIsNeverMissedAndSeldomImagined() {
    int apart = 0;
    int seenApart = 0;
    for (List<Case> group : GROUPS) {
      for (Case a : group) {
        for (Case b : group) {
          boolean possible = Overlap.possible(a.predicate(), b.predicate());
          if (!Collections.disjoint(a.rows(), b.rows())) {
            assertThat(possible).as("%s beside %s", a.text(), b.text()).isTrue();
          } else if (!a.rows().isEmpty() && !b.rows().isEmpty() && onOneColumn(a, b)) {
            apart++;
            seenApart += possible ? 0 : 1;
          }
        }
      }
    }
    // Not all of them: the order of some text is known only to the database.
    assertThat(apart).isGreaterThan(500);
    assertThat(seenApart).isGreaterThan(apart * 4 / 5);
  }

  /** Two predicates on several columns may only seem apart: the table lacks most combinations. */
  private static boolean onOneColumn(Case a, Case b) {
    return RowPredicate.all(List.of(a.predicate(), b.predicate())).columns().size() == 1;
  }

  @Test
  void overlapIsExactWhereTheTableHasAValueForEveryGap() {
    Set<String> complete =
        Set.of("n", "value", "price", "flag", "u", "date", "time", "ts", "tz", "two");
    int compared = 0;
    for (String column : complete) {
      List<Case> alone =
          cases().stream().filter(c -> c.predicate().columns().equals(Set.of(column))).toList();
      for (Case a : alone) {
        for (Case b : alone) {
          // Only an integer's range is not known to the model.
          if (!(a.text() + b.text()).contains("2147483647")) {
            assertThat(Overlap.possible(a.predicate(), b.predicate()))
                .as("%s beside %s", a.text(), b.text())
                .isEqualTo(!Collections.disjoint(a.rows(), b.rows()));
            compared++;
          }
        }
      }
    }
    assertThat(compared).isGreaterThan(1000);
  }

  @Test
  void aStoredPredicateIsReadBackAsItWas() {
    for (Case c : cases()) {
      assertThat(StoredPredicates.decode(StoredPredicates.encode(c.predicate())))
          .isEqualTo(c.predicate());
    }
  }
}
