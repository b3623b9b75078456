package io.earmark.internal.postgres.bistate;

import org.jspecify.annotations.Nullable;

/**
 * Every row that a table may have, in SQL, with its stored condition as "earmark if". An uncertain
 * one also has its "earmark key".
 *
 * @param certain those in the user's table that have no version
 * @param versions the others; null for an ordinary table
 */
record PossibleRows(String certain, @Nullable String versions) {

  private static final String ALWAYS =
      ", '1'::text as \"earmark if\", null::text as \"earmark key\"";

  static PossibleRows of(TableForm table) {
    return new PossibleRows(
        "(" + table.certain(ALWAYS, "v.table_id = " + table.id()) + ")", table.stored("true"));
  }

  static PossibleRows ofOrdinary(String source) {
    return new PossibleRows("(select *" + ALWAYS + " from " + source + ")", null);
  }

  /** Some values of those that pass a test, as a row {@code r}. */
  PossibleRows select(String values, String test) {
    String sql = "(select \"earmark if\", \"earmark key\", %s from %s r where %s)";
    return new PossibleRows(
        sql.formatted(values, certain, test),
        versions == null ? null : sql.formatted(values, versions, test));
  }

  /**
   * Joins them, under a name, to a few other rows. The certain ones are looked up, so that an index
   * can serve, and the versions, which have none, are joined by a hash.
   */
  String joined(String outputs, String others, String name, String on) {
    String lookUp =
        "select %1$s from %2$s, lateral (select * from %5$s %3$s where %4$s offset 0) %3$s"
            .formatted(outputs, others, name, on, certain);
    return versions == null
        ? lookUp
        : lookUp
            + " union all select %s from %s join %s %s on %s"
                .formatted(outputs, others, versions, name, on);
  }
}
