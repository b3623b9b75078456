package io.earmark.internal.postgres.bistate;

import static io.earmark.internal.query.Quoting.name;
import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.List;

/**
 * Writes versions into the users' tables. It is one statement, so foreign keys are checked only
 * once all of it is there. Within a table it deletes, then updates, then inserts.
 */
final class Installation {

  private static final String TABLE =
      """
      kept%1$d as materialized %2$s,
      leaving%1$d as (
        select %3$s from earmark.bi_version v where v.id = any (?::bigint[])
        union all
        select %4$s from kept%1$d k, lateral (select * from only %5$s r where %6$s offset 0) r where %7$s),
      deleted%1$d as (delete from only %5$s r using leaving%1$d k where %6$s returning 1),
      updated%1$d as (%8$s),
      inserted%1$d as (
        insert into %5$s (%9$s) overriding system value select %9$s from kept%1$d k
        where not exists (select from only %5$s r where %6$s and not (%7$s) offset 0)
          and (select count(*) from deleted%1$d) + (select count(*) from updated%1$d) >= 0)""";

  private static final String UPDATE =
      """
      update only %2$s r set %3$s from kept%1$d k
      where %4$s and %5$s is distinct from %6$s and not (%7$s) and (select count(*) from deleted%1$d) >= 0 returning 1""";

  private final boolean moving;
  private final List<String> parts = new ArrayList<>();
  private final List<Object> values = new ArrayList<>();

  /**
   * An installation of nothing yet.
   *
   * @param moving whether a row whose unique values change is deleted and inserted, as rows that
   *     take each other's values must be
   */
  Installation(boolean moving) {
    this.moving = moving;
  }

  void add(TableForm table, List<Version> versions) {
    if (versions.isEmpty()) {
      return;
    }
    String moves = moves(table);
    String sameKey = table.sameKey("r", "k");
    String settings =
        table.each(
            column -> !column.generated() && !column.always(),
            column -> "%1$s = k.%1$s".formatted(name(column.name())));
    parts.add(
        TABLE.formatted(
            table.id(),
            table.versions("", "v.id = any (?::bigint[])"),
            table.versionKey(),
            table.each(TableForm.Column::inKey, column -> "k." + name(column.name())),
            table.sql(),
            sameKey,
            moves,
            settings.isEmpty()
                ? "select"
                : UPDATE.formatted(
                    table.id(),
                    table.sql(),
                    settings,
                    sameKey,
                    table.texts("r"),
                    table.texts("k"),
                    moves),
            table.each(column -> !column.generated(), column -> name(column.name()))));
    values.add(versions.stream().filter(one -> one.image() != null).map(Version::id).toList());
    values.add(versions.stream().filter(one -> one.image() == null).map(Version::id).toList());
  }

  private String moves(TableForm table) {
    String differs =
        table.pairings().stream()
            .filter(pairing -> moving && pairing.isIndex())
            .flatMap(pairing -> pairing.reads().stream())
            .distinct()
            .map(column -> "r.%1$s::text is distinct from k.%1$s::text".formatted(name(column)))
            .collect(joining(" or "));
    return differs.isEmpty() ? "false" : differs;
  }

  void queue(Conversation db) {
    if (!parts.isEmpty()) {
      db.tell("set constraints all immediate");
      db.tell("with " + String.join(",\n", parts) + " select", values.toArray());
    }
  }
}
