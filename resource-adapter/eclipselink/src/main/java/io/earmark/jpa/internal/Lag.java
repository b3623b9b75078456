package io.earmark.jpa.internal;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * Rows whose column may lack a change that this server has just committed. A transaction that also
 * updates the row can hold its lock past Earmark's commit, and termination then comes a little
 * later.
 */
final class Lag {

  private static final int MAX_ROWS = 10_000;
  private static final long SPAN = TimeUnit.SECONDS.toNanos(10);

  private final Map<String, Long> since = new LinkedHashMap<>();

  synchronized void expect(String row) {
    since.remove(row);
    since.put(row, System.nanoTime());
    if (since.size() > MAX_ROWS) {
      since.remove(since.keySet().iterator().next());
    }
  }

  synchronized boolean isExpected(String row) {
    Long time = since.get(row);
    return time != null && System.nanoTime() - time < SPAN;
  }
}
