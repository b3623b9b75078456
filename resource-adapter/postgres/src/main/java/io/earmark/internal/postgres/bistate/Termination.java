package io.earmark.internal.postgres.bistate;

import static java.util.stream.Collectors.groupingBy;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.condition.Diagrams;
import io.earmark.internal.condition.Outcomes;
import io.earmark.internal.condition.Outcomes.View;
import io.earmark.internal.condition.Participant;
import io.earmark.internal.condition.TooComplex;
import io.earmark.internal.postgres.bistate.Version.Stored;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * Applies decisions (section 3.3.5 of the paper): it drops the losing versions, simplifies the
 * others, and brings the users' tables to the outcome in which nothing more commits. That is one of
 * the outcomes, so it keeps every constraint. Tables that share a commit change together.
 */
final class Termination {

  /**
   * The tables whose versions name a decided part or none, or must follow their columns. Each comes
   * with the number of every commit that it is owed.
   */
  private static final String OWED =
      """
      with t as materialized (
        select part, number, committed from earmark.bi_transaction t, unnest(parts) part
        where committed or (select true from earmark.owner where id = t.owner and state in ('active', 'prepared')))
      select table_id, number, committed is true as committed,
             (select retry_at between now() and now() + interval '1 min' from earmark.bi_table where id = table_id) as resting
      from (select table_id, unnest(case when parts = '{}' then '{0}' else parts end) as part from earmark.bi_version
            union select id, 0 from earmark.bi_table b
            where exists (select from earmark.bi_version where table_id = b.id) and bi_state and earmark.bi_is_behind(b)) v
      left join t using (part) where committed is not false""";

  private static final String FORGET =
      """
      with gone as (
        delete from earmark.bi_transaction where owner = any (array(
          select owner from earmark.bi_transaction t
          where case when committed then not parts && (select array(select distinct unnest(parts) from earmark.bi_version))
                     else (select true from earmark.owner where id = t.owner and state in ('active', 'prepared')) is null end
          for update skip locked))
        returning owner)
      delete from earmark.bi_lock where owner = any (array(select owner from gone))""";

  /** Its time limit doubles with each failure, so that a large commit gets through in the end. */
  private static final int MAX_DOUBLINGS = 6;

  private static final String FAILURES =
      "select max(failures) from earmark.bi_table where id = any (?::integer[])";

  private static final String FAILED =
      """
      update earmark.bi_table set failures = failures + 1, failure = left(?, 1000),
             retry_at = now() + least(interval '50 ms' * 2 ^ least(failures, 10), '30 s')
      where id = any (?::integer[])""";

  private static final String SUCCEEDED =
      "update earmark.bi_table set failures = 0, failure = null, retry_at = null where id = any (?::integer[]) and failures > 0";

  private record Owed(int table, long number, boolean committed, boolean resting) {}

  private final Conversation db;
  private final Forms forms;
  private final boolean patient;

  Termination(Conversation db, Forms forms, boolean patient) {
    this.patient = patient;
    this.db = db;
    this.forms = forms;
  }

  /** Returns whether nothing is left. */
  boolean run() {
    Gates.begin(db);
    Runnable verification = forms.verification(db, List.of());
    List<Owed> owed = owed();
    db.send();
    verification.run();
    List<Set<Integer>> families = families(owed);
    if (families.isEmpty()) {
      db.tell(FORGET);
      db.commit();
    }
    boolean all = true;
    for (int i = 0; i < families.size(); i++) {
      Set<Integer> family = families.get(i);
      if (i > 0) {
        Gates.begin(db);
      }
      if (owed.stream().anyMatch(one -> one.resting() && family.contains(one.table()))) {
        db.tell(FORGET);
        db.commit();
        all = false;
      } else {
        all &= attempt(family, false);
      }
    }
    return all;
  }

  private List<Owed> owed() {
    List<Owed> owed = new ArrayList<>();
    db.ask(
        owed,
        OWED,
        row ->
            new Owed(
                row.getInt("table_id"),
                row.getLong("number"),
                row.getBoolean("committed"),
                row.getBoolean("resting")));
    return owed;
  }

  /** The tables that must change together: by a commit, or by two with a foreign key between. */
  private List<Set<Integer>> families(List<Owed> owed) {
    Map<Integer, Set<Long>> ties = new TreeMap<>();
    for (Owed one : owed) {
      if (forms.has(one.table())) {
        Set<Long> own = ties.computeIfAbsent(one.table(), id -> new HashSet<>());
        if (one.committed()) {
          own.add(one.number());
          forms.foreignKeys(forms.table(one.table())).forEach(key -> own.add(-key.oid()));
        }
      }
    }
    Map<Set<Integer>, Set<Long>> families = new LinkedHashMap<>();
    ties.forEach(
        (table, own) -> {
          Set<Integer> family = new TreeSet<>(Set.of(table));
          for (var others = families.entrySet().iterator(); others.hasNext(); ) {
            var other = others.next();
            if (!Collections.disjoint(other.getValue(), own)) {
              family.addAll(other.getKey());
              own.addAll(other.getValue());
              others.remove();
            }
          }
          families.put(family, own);
        });
    return List.copyOf(families.keySet());
  }

  private boolean attempt(Set<Integer> family, boolean moving) {
    try {
      return carrying(family, moving);
    } catch (Conversation.Rejected e) {
      if (e.isLock()) {
        return false;
      } else if (e.isDuplicate() && !moving) {
        Gates.begin(db);
        return attempt(family, true);
      }
      return failed(family, e);
    } catch (TooComplex e) {
      return failed(family, e);
    } catch (EarmarkException e) {
      if (e.code() == ErrorCode.UNAVAILABLE) {
        throw e;
      }
      return failed(family, e);
    }
  }

  private boolean carrying(Set<Integer> family, boolean moving) {
    try {
      return terminate(family, moving);
    } catch (Forms.Outdated e) {
      db.rollBack();
      if (!e.carry(db)) {
        throw e;
      }
      Gates.begin(db);
      return terminate(family, moving);
    }
  }

  private boolean failed(Set<Integer> family, RuntimeException cause) {
    db.rollBack();
    db.begin();
    db.tell(FAILED, cause.getMessage(), family);
    db.commit();
    return false;
  }

  private boolean terminate(Set<Integer> family, boolean moving) {
    List<TableForm> tables = family.stream().map(forms::table).toList();
    if (patient) {
      db.tell("set local lock_timeout = '1s'");
    }
    Gates.enterTables(db, tables, true);
    Runnable verification = forms.verification(db, tables);
    List<Integer> failures = new ArrayList<>();
    db.ask(failures, FAILURES, row -> row.getInt(1), family);
    List<Participant> participants = Gates.participants(db);
    List<Owed> owed = owed();
    db.send();
    verification.run();
    tables.forEach(TableForm::requireFit);
    // A commit since then may reach a table whose gate this lacks. Commits after the reading of
    // the participants do not count yet.
    if (families(owed).stream()
        .anyMatch(now -> !family.containsAll(now) && !Collections.disjoint(now, family))) {
      db.rollBack();
      return false;
    }
    List<Long> undecided =
        participants.stream()
            .filter(one -> one.state() != Participant.State.COMMITTED)
            .flatMap(one -> one.parts().stream())
            .toList();
    List<List<Version>> versions = new ArrayList<>();
    for (TableForm table : tables) {
      versions.add(
          Version.ofKeysWhere(db, table, "parts = '{}' or not parts <@ ?::bigint[]", undecided));
    }
    db.send();
    Installation installation = new Installation(moving);
    Map<Long, Stored> restated = new LinkedHashMap<>();
    Outcomes outcomes = new Outcomes(participants, null);
    for (int i = 0; i < tables.size(); i++) {
      List<Version> decided = new ArrayList<>();
      for (List<Version> ofKey :
          versions.get(i).stream().collect(groupingBy(Version::key)).values()) {
        // The limit on one call's work must not stop a termination, which nothing could make
        // smaller.
        outcomes = outcomes.diagrams().isCrowded() ? new Outcomes(participants, null) : outcomes;
        settle(outcomes, ofKey, decided, restated);
      }
      installation.add(tables.get(i), decided);
    }
    db.allow(Math.min(failures.get(0), MAX_DOUBLINGS));
    installation.queue(db);
    Version.restate(db, restated);
    db.tell(SUCCEEDED, family);
    db.tell(FORGET);
    db.commit();
    return true;
  }

  /** Finds the version of a key for the user's table. If it is certain, all of them can go. */
  private static void settle(
      Outcomes outcomes, List<Version> ofKey, List<Version> decided, Map<Long, Stored> restated) {
    Diagrams diagrams = outcomes.diagrams();
    for (Version version : ofKey) {
      int condition = outcomes.read(version.condition(), View.SETTLED);
      if (diagrams.holdsSoFar(condition)) {
        decided.add(version);
      }
      Stored stored = Stored.of(diagrams, condition);
      if (condition == Diagrams.ALWAYS) {
        ofKey.forEach(any -> restated.put(any.id(), Stored.NEVER));
      } else if (!stored.condition().equals(version.condition())) {
        restated.putIfAbsent(version.id(), stored);
      }
    }
  }
}
