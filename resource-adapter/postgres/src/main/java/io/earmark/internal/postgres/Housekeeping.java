package io.earmark.internal.postgres;

import java.util.List;

/** The sweeper's statements. Each skips what is locked, and does a bounded amount. */
final class Housekeeping {

  static final int CHUNK = 5000;

  static final String DUE =
      """
      select column_id, key from (
        select c.column_id, c.key from earmark.owner o,
          lateral (select column_id, key from earmark.claim where owner = o.id offset 0) c
        where o.due <= now() and o.state <> 'prepared'
        union
        select column_id, key from earmark.item where retry_at <= now()) due
      where (column_id, key) > (?::integer, ?::text collate "C")
      order by column_id, key limit ?::integer""";

  /** Deleting an active owner past its deadline, under its lock, is one way to expire it. */
  private static final String OWNERS =
      """
      with gone as (
        delete from earmark.owner where ctid = any (array(
          select ctid from earmark.owner o
          where due <= now() and deadline <= now() and state <> 'prepared' and not heuristic
            and (select true from earmark.claim where owner = o.id limit 1) is null
          limit %d for update skip locked))
        returning id),
      freed as (delete from earmark.request where owner = any (array(select id from gone)))
      select count(*) from gone"""
          .formatted(CHUNK);

  private static final String CUT_OFF = "(select now() - retention from earmark.installation)";

  /** Each returns how many rows it deleted. */
  static final List<String> PURGES =
      List.of(
          OWNERS,
          purge("item", "orphan and held = 0 and incoming = 0 and unterminated = 0"),
          purge("version", "terminated_at < " + CUT_OFF),
          purge("request", "committed_at < " + CUT_OFF),
          purge(
              "event",
              "state in ('unclaimed', 'delivered', 'discarded') and changed_at < " + CUT_OFF),
          purge("lane", "seen_at < now() - interval '1 day'"));

  private Housekeeping() {}

  private static String purge(String table, String condition) {
    return """
        with gone as (
          delete from earmark.%1$s where ctid = any (array(
            select ctid from earmark.%1$s where %2$s limit %3$d for update skip locked))
          returning 1)
        select count(*) from gone"""
        .formatted(table, condition, CHUNK);
  }
}
