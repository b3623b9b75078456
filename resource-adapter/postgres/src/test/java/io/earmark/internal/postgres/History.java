package io.earmark.internal.postgres;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.internal.engine.Engine;
import io.earmark.testkit.Database;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Some transactions on rows of their own, of which T0 has written x, y and z. */
final class History {
  final Database db;
  private final List<Engine> engines;
  private final String table;
  private final String prefix;
  private final Queue<Witness> witnesses = new ConcurrentLinkedQueue<>();

  History(Database db, List<Engine> engines, String table, String prefix) {
    this.db = db;
    this.engines = engines;
    this.table = table;
    this.prefix = prefix;
    Witness first = begin(0);
    List.of("x", "y", "z").forEach(row -> first.insert(key(row)));
    first.commit();
    awaitTermination();
  }

  String key(String row) {
    return prefix + row;
  }

  Engine engine(int number) {
    return engines.get(number % engines.size());
  }

  Witness begin(int number) {
    Witness witness = new Witness(number, engine(number), table);
    witnesses.add(witness);
    return witness;
  }

  /** The rows as plain SQL sees them once all that can be terminated is, each with its writer. */
  List<String> stored() {
    engine(0).terminateVersions();
    return rows(table, "id").entrySet().stream()
        .map(
            row ->
                row.getKey().substring(prefix.length()) + Witness.writerOf(row.getValue().get(0)))
        .sorted()
        .toList();
  }

  /** Waits until everything has terminated, and gives the history to the checker. */
  void check() {
    awaitTermination();
    Map<String, List<Integer>> installed = rows("installed", "place");
    SerializationGraph.check(witnesses.stream().map(Witness::testimony).toList(), installed);
    installed.replaceAll((key, values) -> values.subList(values.size() - 1, values.size()));
    installed.values().removeIf(last -> last.get(0) < 0);
    assertThat(rows(table, "id")).isEqualTo(installed);
  }

  private void awaitTermination() {
    await()
        .pollInSameThread()
        .until(
            () ->
                db.number("select count(*) from earmark.mv_lock where key like '" + prefix + "%'")
                    == 0);
  }

  private Map<String, List<Integer>> rows(String source, String order) {
    Map<String, List<Integer>> rows = new HashMap<>();
    for (String row :
        db.strings(
            "select id || ' ' || n from %s where id like '%s%%' order by %s"
                .formatted(source, prefix, order))) {
      String[] parts = row.split(" ", 2);
      rows.computeIfAbsent(parts[0], unused -> new ArrayList<>()).add(Integer.valueOf(parts[1]));
    }
    return rows;
  }
}
