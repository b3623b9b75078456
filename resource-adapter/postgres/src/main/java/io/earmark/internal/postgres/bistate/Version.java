package io.earmark.internal.postgres.bistate;

import io.earmark.internal.condition.Diagrams;
import io.earmark.internal.query.Quoting;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A row of {@code earmark.bi_version}.
 *
 * @param image the text of each column; null if it is the version in which there is no row
 * @param condition in its stored form
 */
record Version(long id, String key, @Nullable List<@Nullable String> image, String condition) {

  private static final String DELETE =
      "delete from earmark.bi_version where id = any (?::bigint[])";

  private static final String UPDATE =
      """
      update earmark.bi_version v set condition = w.condition, parts = w.parts::bigint[]
      from unnest(?::bigint[], ?::text[], ?::text[]) w (id, condition, parts),
        lateral (select ctid from earmark.bi_version where id = w.id offset 0) found
      where v.ctid = found.ctid""";

  /** Queues the reading of all versions of some keys. */
  static List<Version> ofKeys(Conversation db, TableForm table, List<String> keys) {
    return ask(db, table, "select unnest(?::text[])", keys);
  }

  /** Likewise of the keys of which some version {@code m} passes a test. */
  static List<Version> ofKeysWhere(
      Conversation db, TableForm table, String test, @Nullable Object... values) {
    return ask(
        db,
        table,
        "select distinct key from earmark.bi_version m where table_id = %d and (%s)"
            .formatted(table.id(), test),
        values);
  }

  /** An array of a table's column names, in SQL. */
  static String names(TableForm table) {
    return "array[" + table.each(column -> Quoting.text(column.name())) + "]::text[]";
  }

  /** Key by key: a plan made while there were few versions would test each against all keys. */
  private static List<Version> ask(
      Conversation db, TableForm table, String keys, @Nullable Object... values) {
    List<Version> versions = new ArrayList<>();
    db.ask(
        versions,
        """
        select id, key, present, condition, array[%1$s] as image
        from (%3$s) w (wanted), lateral (select * from earmark.bi_version where table_id = %2$d and key = wanted offset 0) v
        order by key, id"""
            .formatted(
                table.each(column -> "image ->> " + Quoting.text(column.name())), table.id(), keys),
        Version::read,
        values);
    return versions;
  }

  private static Version read(ResultSet row) throws SQLException {
    return new Version(
        row.getLong("id"),
        row.getString("key"),
        row.getBoolean("present") ? image(row, "image") : null,
        row.getString("condition"));
  }

  static List<@Nullable String> image(ResultSet row, String column) throws SQLException {
    return new ArrayList<>(Forms.array(row, column, String.class));
  }

  /** A condition as it is stored, with its parts as an array's text. */
  record Stored(String condition, String parts) {
    static final Stored NEVER = new Stored("0", "{}");

    static Stored of(Diagrams diagrams, int condition) {
      return new Stored(
          diagrams.write(condition),
          diagrams.parts(condition).toString().replace('[', '{').replace(']', '}'));
    }
  }

  /** Queues new conditions for some versions, by id. One that can never hold goes. */
  static void restate(Conversation db, Map<Long, Stored> conditions) {
    Map<Long, Stored> kept = new LinkedHashMap<>(conditions);
    kept.values().removeIf(Stored.NEVER::equals);
    if (kept.size() < conditions.size()) {
      db.tell(DELETE, conditions.keySet().stream().filter(id -> !kept.containsKey(id)).toList());
    }
    if (!kept.isEmpty()) {
      db.tell(
          UPDATE,
          kept.keySet(),
          kept.values().stream().map(Stored::condition).toList(),
          kept.values().stream().map(Stored::parts).toList());
    }
  }
}
