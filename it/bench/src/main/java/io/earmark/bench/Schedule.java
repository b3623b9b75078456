package io.earmark.bench;

import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * Who runs when: a rehearsal of each contender, then each in order, then each in reverse.
 *
 * <p>The rehearsal loads and compiles the code. The mirrored order gives everyone the same average
 * place if the machine drifts.
 *
 * @param rehearsal how long each runs before any is measured
 * @param warmUp how long the load runs on fresh tables before the window opens
 * @param window how long each of the two measurements lasts
 */
record Schedule(Duration rehearsal, Duration warmUp, Duration window) {

  List<Score> run(Trial trial, List<Entry> entries, PrintWriter progress) {
    if (!rehearsal.isZero()) {
      for (Entry entry : entries) {
        progress.printf("%s: rehearsing for %s s%n", entry, rehearsal.toSeconds());
        trial.run(entry.toString(), entry.starter(), rehearsal, Duration.ZERO);
      }
    }
    progress.printf(
        "Each is measured twice for %s s, on fresh tables, after a warm-up of %s s.%n",
        window.toSeconds(), warmUp.toSeconds());
    Map<Entry, List<Tally>> tallies = new LinkedHashMap<>();
    for (Entry entry : thereAndBack(entries)) {
      Tally tally = trial.run(entry.toString(), entry.starter(), warmUp, window);
      progress.printf(
          Locale.ROOT,
          "%s: %.1f a second; the books balance after %d orders%n",
          entry,
          tally.measured() * 1e9 / window.toNanos(),
          tally.committed());
      tallies.computeIfAbsent(entry, first -> new ArrayList<>()).add(tally);
    }
    return tallies.entrySet().stream()
        .map(each -> Score.of(each.getKey().toString(), each.getValue(), window))
        .toList();
  }

  private static List<Entry> thereAndBack(List<Entry> entries) {
    List<Entry> turns = new ArrayList<>(entries);
    Collections.reverse(turns);
    turns.addAll(0, entries);
    return turns;
  }
}
