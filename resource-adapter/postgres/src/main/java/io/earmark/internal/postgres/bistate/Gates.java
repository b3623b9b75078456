package io.earmark.internal.postgres.bistate;

import io.earmark.internal.condition.Participant;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.UUID;

/** Gets a call alone with its tables, and tells it how far each branch has come. */
final class Gates {

  /** A longer wait happens on the caller's thread, where it holds no connection. */
  private static final String WAIT = "100ms";

  private static final String SETTINGS =
      "select set_config('lock_timeout', ?, true), set_config('intervalstyle', 'postgres', true),"
          + " set_config('standard_conforming_strings', 'on', true)";

  /** One statement reads both tables, since a commit may delete the owner. */
  private static final String PARTICIPANTS =
      """
      select t.owner, number, parts, queued, case when committed then 'committed' else o.state end as state,
             coalesce(o.deadline, now()) as deadline, case when waits_until > now() then waits_for else '{}' end as waits_for
      from earmark.bi_transaction t left join lateral (select * from earmark.owner where id = t.owner offset 0) o on true
      where committed or o.state in ('active', 'prepared')""";

  private Gates() {}

  static void begin(Conversation db) {
    db.begin();
    db.tell(SETTINGS, WAIT);
  }

  /** Locks tables before it takes its snapshot, to which a rewritten table would look empty. */
  static void beginSnapshot(Conversation db, List<TableForm> tables) {
    List<String> first = new ArrayList<>(List.of("set local lock_timeout = '" + WAIT + "'"));
    first.addAll(locks(tables));
    db.beginSnapshot(first);
    db.tell(SETTINGS, WAIT);
  }

  private static List<String> locks(List<TableForm> tables) {
    return tables.stream()
        .map(table -> "lock table only " + table.sql() + " in access share mode")
        .distinct()
        .toList();
  }

  /** Queues the taking of some gates. */
  static void enter(Conversation db, Collection<Long> gates, boolean terminating) {
    db.tell("select earmark.bi_enter(?::oid[], ?::boolean)", gates, terminating);
  }

  /** Queues the taking of some tables' gates, and locks that keep their columns as they are. */
  static void enterTables(Conversation db, List<TableForm> tables, boolean terminating) {
    enter(db, tables.stream().map(TableForm::oid).toList(), terminating);
    locks(tables).forEach(db::tell);
  }

  /** Queues the reading of the branches. It must follow the gates of the versions to be read. */
  static List<Participant> participants(Conversation db) {
    List<Participant> found = new ArrayList<>();
    db.ask(
        found,
        PARTICIPANTS,
        row ->
            new Participant(
                row.getObject("owner", UUID.class),
                row.getLong("number"),
                Participant.State.valueOf(row.getString("state").toUpperCase(Locale.ROOT)),
                Forms.array(row, "parts", Long.class),
                row.getObject("deadline", OffsetDateTime.class).toInstant(),
                Forms.array(row, "waits_for", UUID.class),
                row.getBoolean("queued")));
    return found;
  }
}
