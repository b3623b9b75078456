package io.earmark.internal.engine;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Request;
import io.earmark.internal.escrow.Column;
import io.earmark.internal.escrow.Line;
import io.earmark.internal.worker.Workers;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Governed columns by the names that callers use, remembered for a short while. */
final class Catalog {

  private static final int MAX_NAMES = 10_000;
  private static final int MAX_NAME_LENGTH = 400;

  /** How long a name can go on meaning a table that has since been renamed away. */
  private static final long MAX_AGE = TimeUnit.SECONDS.toNanos(10);

  private record Entry(Column column, long foundAt) {}

  private final Workers workers;
  private final Map<String, Entry> entries = new ConcurrentHashMap<>();

  Catalog(Workers workers) {
    this.workers = workers;
  }

  Column column(String name) {
    Entry entry = entries.get(name);
    if (entry != null && System.nanoTime() - entry.foundAt() < MAX_AGE) {
      return entry.column();
    }
    String checked = checked(name);
    Column column = workers.call(session -> session.column(checked));
    if (entries.size() >= MAX_NAMES) {
      entries.clear();
    }
    entries.put(name, new Entry(column, System.nanoTime()));
    return column;
  }

  /** A name that is fit to send to the store. */
  static String checked(String name) {
    if (name.length() > MAX_NAME_LENGTH || name.indexOf(0) >= 0) {
      throw new EarmarkException(
          ErrorCode.UNKNOWN_COLUMN,
          "A name has at most " + MAX_NAME_LENGTH + " characters, and no NUL.");
    }
    return name;
  }

  List<Line> lines(Request request) {
    return request.changes().stream().map(c -> Line.of(c, column(c.column()))).toList();
  }

  /** Runs a call, and once more if a column that it names has been removed, or added anew. */
  <T> T fresh(Stream<String> names, Supplier<T> call) {
    try {
      return call.get();
    } catch (EarmarkException e) {
      if (e.code() != ErrorCode.UNKNOWN_COLUMN) {
        throw e;
      }
      names.forEach(entries::remove);
      return call.get();
    }
  }
}
