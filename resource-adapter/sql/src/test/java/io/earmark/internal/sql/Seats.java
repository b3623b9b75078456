package io.earmark.internal.sql;

import io.earmark.internal.predicate.Field;
import io.earmark.internal.predicate.Ordering;
import io.earmark.internal.predicate.Ordering.Collation;
import io.earmark.internal.predicate.Ordering.Family;
import io.earmark.internal.predicate.RowPredicate;
import io.earmark.internal.sql.PredicateParser.Parsed;
import java.util.List;

/** A table to read predicates against. */
final class Seats {

  static final List<Field> FIELDS =
      List.of(
          field("n", "integer", Family.INTEGER),
          field("number", "smallint", Family.INTEGER),
          field("price", "numeric", Family.NUMERIC),
          field("f", "real", Family.REAL),
          field("code", "text", Family.TEXT),
          field("Full \"Name\"", "text", Family.TEXT),
          field("x".repeat(63), "integer", Family.INTEGER),
          field("sold", "boolean", Family.BOOLEAN),
          field("u", "uuid", Family.UUID),
          field("day", "date", Family.DATE),
          field("time", "time without time zone", Family.TIME),
          field("ts", "timestamp without time zone", Family.TIMESTAMP),
          field("at", "timestamp with time zone", Family.TIMESTAMPTZ),
          field("doc", "jsonb", Family.OTHER),
          new Field("name", "text", new Ordering(Family.TEXT, Collation.LOCALE, "", List.of())),
          new Field(
              "mail",
              "text",
              new Ordering(Family.TEXT, Collation.NONDETERMINISTIC, "public.blind", List.of())),
          new Field(
              "open",
              "public.weekday",
              new Ordering(
                  Family.ENUM, Collation.PLAIN, "public.weekday", List.of("MONDAY", "FRIDAY"))));

  private Seats() {}

  static Parsed parse(String text, Object... values) {
    return PredicateParser.parse(text, List.of(values), "seat", FIELDS);
  }

  static RowPredicate predicate(String text) {
    return parse(text).predicate();
  }

  private static Field field(String name, String type, Family family) {
    return new Field(name, type, Ordering.of(family));
  }
}
