package io.earmark.internal.postgres;

import java.util.List;

/** The sweeper's statements. Each skips what is locked, and does a bounded amount. */
final class Housekeeping {

  static final int CHUNK = 5000;

  /**
   * Deleting an active branch past its deadline, under its lock, is one way to expire it. A quota
   * or lease needs a batch for that, which records its end.
   */
  private static final String OWNERS =
      """
      with gone as (
        delete from earmark.owner where ctid = any (array(
          select ctid from earmark.owner o
          where due <= now() and deadline <= now() and state <> 'prepared' and not heuristic
            and (kind = 'transaction' or state <> 'active')
            and (select true from earmark.claim where owner = o.id limit 1) is null
            and (select true from earmark.row_claim where owner = o.id limit 1) is null
          limit %d for update skip locked))
        returning id),
      freed as (delete from earmark.request where owner = any (array(select id from gone)))
      select count(*) from gone"""
          .formatted(CHUNK);

  private static final String CUT_OFF = "(select now() - retention from earmark.installation)";

  /** No pause between retries is this long, so the clock has gone back since it was set. */
  private static final String STRANDED = "retry_at > now() + interval '1 min'";

  /** An event's pauses can be long, so it keeps what it had left of one. */
  private static final String STRANDED_EVENTS =
      update(
          "event",
          "due = due - (changed_at - now()), changed_at = now()",
          "subscription = any (array(select name from earmark.subscription)) and due > now()"
              + " and changed_at > now() + interval '1 min'");

  /**
   * A device's row keeps the highest number that goes, so that no such transaction can run again.
   */
  private static final String MOBILE =
      """
      with gone as (
        delete from earmark.device_transaction where ctid = any (array(
          select t.ctid from earmark.device_transaction t,
            lateral (select from earmark.device where id = t.device for no key update skip locked) d
          where t.state <> 'waiting' and t.tried_at < %s limit %d))
        returning device, number),
      noted as (
        update earmark.device d set forgotten = greatest(forgotten, g.number)
        from (select device, max(number) as number from gone group by 1) g where d.id = g.device)
      select count(*) from gone"""
          .formatted(CUT_OFF, CHUNK);

  /** Has a row if a bi-state table may have something to terminate. */
  static final String BI_STATE =
      "(select from earmark.bi_transaction order by owner limit 1) union all (select from earmark.bi_version order by id limit 1)";

  /** Each returns how many rows it deleted or changed. */
  static final List<String> PURGES =
      List.of(
          OWNERS,
          update("item", "retry_at = now()", STRANDED),
          update("row_claim", "retry_at = now()", STRANDED),
          update(
              "mv_transaction",
              "retry_at = now()",
              "terminated_at is null and not withheld and " + STRANDED),
          STRANDED_EVENTS,
          MOBILE,
          purge(
              "item",
              "orphan and unterminated = 0 and "
                  + none(
                      "claim", "column_id = item.column_id and key = item.key and due is not null")
                  + " and "
                  + none("mv_lock", "table_id = -item.column_id and key = item.key")),
          purge("mv_transaction", "terminated_at < " + CUT_OFF),
          purge("promise", "ended_at < " + CUT_OFF + " and " + none("owner", "id = promise.id")),
          purge("lapse", none("owner", "id = lapse.owner")),
          purge("version", "terminated_at < " + CUT_OFF),
          purge("request", "committed_at < " + CUT_OFF),
          purge(
              "event",
              "state in ('unclaimed', 'delivered', 'discarded') and changed_at < " + CUT_OFF),
          purge("lane", "seen_at < now() - interval '1 day'"));

  private Housekeeping() {}

  private static String none(String table, String condition) {
    return "(select true from earmark.%s where %s limit 1) is null".formatted(table, condition);
  }

  private static String update(String table, String change, String condition) {
    return """
        with changed as (
          update earmark.%1$s set %2$s where ctid = any (array(
            select ctid from earmark.%1$s where %3$s limit %4$d for no key update skip locked))
          returning 1)
        select count(*) from changed"""
        .formatted(table, change, condition, CHUNK);
  }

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
