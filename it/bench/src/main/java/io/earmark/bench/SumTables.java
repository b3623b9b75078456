package io.earmark.bench;

import static java.util.stream.Collectors.joining;

import io.earmark.ErrorCode;
import io.earmark.RefusedException;
import io.earmark.bench.Outlook.Edit;
import io.earmark.bistate.BiState;
import io.earmark.testkit.Postgres;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * A bi-state table for each way to check a sum, and one with no sum, all with the same rows and the
 * same transactions in doubt.
 *
 * <p>Those transactions are far below the limit, so that every check lets them in. A probe then
 * lifts the sum close to the limit, by a certain amount in the same statement, and is rolled back.
 */
final class SumTables implements AutoCloseable {

  static final String UNCHECKED = "unchecked";
  static final List<String> METHODS = List.of(UNCHECKED, "bounded", "optimized", "exact", "auto");
  static final int LIMIT = 1_000_000;

  /** Offsets the rows below it, one for each probe, whose deletion is a lift. */
  private static final int BALLAST = -1;

  private final Narayana narayana;
  private final Site site;
  private final BiState tables;
  private final Limbo<List<Edit>> limbo;

  /** A statement that also adds a lift to the sum. The probes of a scene are numbered from 0. */
  record Probe(int number, Edit edit, int lift) {
    int creditId() {
      return BALLAST - 1 - number;
    }
  }

  /** What became of a probe, and how long its statement took. */
  record Answer(boolean accepted, long nanos) {}

  SumTables(Postgres postgres, Narayana narayana) {
    this.narayana = narayana;
    site =
        new Site(postgres, narayana, METHODS.stream().map(SumTables::table).collect(joining(";")));
    tables = site.earmark().biState();
    limbo = new Limbo<>(narayana, steps -> narayana.inTransaction(steps));
  }

  private static String table(String method) {
    String table =
        """
        create table by_%1$s (id integer primary key, amount bigint not null);
        select earmark.add_bi_state('by_%1$s', max_undecided => 64);
        """;
    String sum =
        "select earmark.add_sum('%1$s', 'by_%1$s', 'amount', max => %2$s, method => '%1$s')";
    return (method.equals(UNCHECKED) ? table : table + sum).formatted(method, LIMIT);
  }

  /** Replaces the rows, and puts the transactions in doubt. */
  void stage(Outlook outlook, List<Probe> probes) throws Exception {
    List<String> rows = new ArrayList<>(rows(outlook.opening()));
    probes.forEach(probe -> rows.add(row(probe.creditId(), -probe.lift())));
    rows.add(row(BALLAST, probes.stream().mapToLong(Probe::lift).sum()));
    for (String method : METHODS) {
      site.database()
          .execute(
              "delete from by_%1$s; insert into by_%1$s values %2$s"
                  .formatted(method, String.join(",", rows)));
    }
    for (List<Edit> edits : outlook.transactions()) {
      limbo.add(edits, () -> METHODS.forEach(method -> edits.forEach(edit -> run(method, edit))));
    }
    site.expect(outlook.transactions().size(), "transactions in doubt", Limbo.AT_EARMARK);
  }

  private static List<String> rows(int[] table) {
    return IntStream.range(0, table.length)
        .filter(id -> table[id] != Outlook.ABSENT)
        .mapToObj(id -> row(id, table[id]))
        .toList();
  }

  private static String row(int id, long amount) {
    return "(" + id + "," + amount + ")";
  }

  private void run(String method, Edit edit) {
    String table = "by_" + method;
    switch (edit.kind()) {
      case INSERT ->
          tables.execute("insert into " + table + " values (?, ?)", edit.id(), edit.amount());
      case UPDATE ->
          tables.execute(
              "update " + table + " set amount = amount + ? where id = ?",
              edit.amount(),
              edit.id());
      case DELETE -> tables.execute("delete from " + table + " where id = ?", edit.id());
    }
  }

  private void run(String method, Probe probe) {
    String table = "by_" + method;
    Edit edit = probe.edit();
    switch (edit.kind()) {
      case INSERT -> run(method, new Edit(edit.kind(), edit.id(), edit.amount() + probe.lift()));
      case UPDATE ->
          tables.execute(
              "update "
                  + table
                  + " set amount = amount + case when id < 0 then ? else ? end where id in (?, ?)",
              probe.lift(),
              edit.amount(),
              BALLAST,
              edit.id());
      case DELETE ->
          tables.execute(
              "delete from " + table + " where id in (?, ?)", probe.creditId(), edit.id());
    }
  }

  /** Runs a probe in a transaction of its own, and rolls that back. */
  Answer ask(String method, Probe probe) throws Exception {
    narayana.transactions().begin();
    long began = System.nanoTime();
    try {
      run(method, probe);
      return new Answer(true, System.nanoTime() - began);
    } catch (RefusedException e) {
      if (e.code() != ErrorCode.CONSTRAINT && e.code() != ErrorCode.IN_DOUBT) {
        throw e;
      }
      return new Answer(false, System.nanoTime() - began);
    } finally {
      narayana.transactions().rollback();
    }
  }

  /** Decides each transaction at random, and fails the run unless the tables then show that. */
  void decide(Outlook outlook, SplittableRandom random) throws InterruptedException {
    int[] expected = outlook.opening();
    while (limbo.size() > 0) {
      boolean commit = random.nextBoolean();
      List<Edit> edits = limbo.decide(commit);
      if (commit) {
        edits.forEach(edit -> edit.applyTo(expected));
      }
    }
    Site.finish(site.database());
    for (String method : METHODS) {
      String query = "select r::text from by_" + method + " r where id >= 0 order by id";
      if (!site.database().strings(query).equals(rows(expected))) {
        throw new RunFailed("The books do not balance: by_" + method + " has the wrong rows.");
      }
      site.expect(
          0, "lifted in by_" + method, "select sum(amount) from by_" + method + " where id < 0");
    }
  }

  void verify() {
    site.verify();
  }

  @Override
  public void close() {
    try (site) {
      limbo.close();
    }
  }
}
