package io.earmark.internal.batch;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Escrow by its definition, with no sums: a change is granted if the bounds hold in every one of
 * the ways in which the open transactions could end.
 */
final class NaiveModel {

  private final int min;
  private final int max;
  private final int[] values;
  private final Map<Integer, int[]> open = new HashMap<>();

  NaiveModel(int items, int value, int min, int max) {
    this.min = min;
    this.max = max;
    this.values = new int[items];
    Arrays.fill(values, value);
  }

  int value(int item) {
    return values[item];
  }

  /** Adds the changes to a transaction if they fit. */
  boolean tryChange(int transaction, int[] changes) {
    int[] before = open.getOrDefault(transaction, new int[values.length]);
    int[] after = IntStream.range(0, values.length).map(i -> before[i] + changes[i]).toArray();
    open.put(transaction, after);
    boolean fits = everyOutcomeFits();
    if (!fits) {
      open.put(transaction, before);
    }
    return fits;
  }

  /** Takes the most that fits, up to a limit. */
  int takeUpTo(int transaction, int item, int limit) {
    int[] changes = new int[values.length];
    changes[item] = -limit;
    while (!tryChange(transaction, changes)) {
      changes[item]++;
    }
    return -changes[item];
  }

  void end(int transaction, boolean commit) {
    int[] changes = open.remove(transaction);
    for (int i = 0; commit && changes != null && i < values.length; i++) {
      values[i] += changes[i];
    }
  }

  private boolean everyOutcomeFits() {
    List<int[]> transactions = List.copyOf(open.values());
    for (int committed = 0; committed < 1 << transactions.size(); committed++) {
      for (int item = 0; item < values.length; item++) {
        int value = values[item];
        for (int t = 0; t < transactions.size(); t++) {
          value += (committed >> t & 1) * transactions.get(t)[item];
        }
        if (value < min || value > max) {
          return false;
        }
      }
    }
    return true;
  }
}
