package io.earmark.internal.postgres;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Decides whether a history is one-copy serializable, by its multiversion serialization graph.
 *
 * <p>It knows nothing of locks, timestamps or Earmark: only what each client saw and wrote, and the
 * values that each row of the table went through. Those give the version order. A value is written
 * to a row once, and deleting the value v writes -v, so a read of a value names its version. A read
 * that found only that a row is there, or is not, may fit several versions, and the history passes
 * if some choice among them leaves no cycle.
 */
final class SerializationGraph {
  private static final int MAX_CHOICES = 20_000;

  sealed interface Step {}

  /** What a client learnt of a row: its value, or one of the two constants. */
  record Read(String key, int value) implements Step {
    static final int ABSENT = 0;
    static final int PRESENT = Integer.MAX_VALUE;

    boolean fits(int version) {
      return switch (value) {
        case ABSENT -> version <= 0;
        case PRESENT -> version > 0;
        default -> version == value;
      };
    }
  }

  record Write(String key, int value) implements Step {}

  record Transaction(String name, boolean committed, List<Step> steps) {}

  /** One way to explain a read: the reader follows one writer, and precedes the next. */
  private record Place(int writer, int reader, int nextWriter) {}

  /** Two more nodes follow these: the empty table's writer, and whoever comes after them all. */
  private final List<Transaction> transactions;

  private final Map<String, List<Integer>> installed;
  private final Map<Write, Integer> writers = new HashMap<>();
  private int choices;

  private SerializationGraph(List<Transaction> transactions, Map<String, List<Integer>> installed) {
    this.transactions = transactions;
    this.installed = installed;
  }

  /** Throws an {@link AssertionError} that says what is wrong, if anything is. */
  static void check(List<Transaction> transactions, Map<String, List<Integer>> installed) {
    SerializationGraph graph = new SerializationGraph(transactions, installed);
    graph.matchWrites();
    BitSet[] reach = graph.versionOrder();
    List<List<Place>> open = new ArrayList<>();
    for (int t = 0; t < transactions.size(); t++) {
      graph.addReads(t, reach, open);
    }
    graph.require(graph.choose(reach, open), "a cycle, whichever versions its reads saw");
  }

  private void matchWrites() {
    for (int t = 0; t < transactions.size(); t++) {
      for (Step step : transactions.get(t).steps()) {
        if (step instanceof Write write && transactions.get(t).committed()) {
          require(writers.put(write, t) == null, "two commits of " + write);
          require(versions(write.key()).contains(write.value()), "a lost " + write);
        }
      }
    }
    Set<Write> unseen = new HashSet<>(writers.keySet());
    installed.forEach(
        (key, values) ->
            values.forEach(
                value ->
                    require(
                        unseen.remove(new Write(key, value)),
                        "an uncommitted or repeated " + new Write(key, value))));
  }

  /** For each node, all that must come after it. */
  private BitSet[] versionOrder() {
    BitSet[] reach =
        Stream.generate(BitSet::new).limit(transactions.size() + 2L).toArray(BitSet[]::new);
    for (String key : installed.keySet()) {
      for (int i = 1; i < versions(key).size(); i++) {
        order(reach, writer(key, i - 1), writer(key, i));
      }
    }
    return reach;
  }

  private void addReads(int t, BitSet[] reach, List<List<Place>> open) {
    Map<String, Integer> own = new HashMap<>();
    for (Step step : transactions.get(t).steps()) {
      if (step instanceof Write write) {
        own.put(write.key(), write.value());
      } else if (step instanceof Read read && own.containsKey(read.key())) {
        require(read.fits(own.get(read.key())), "a missed write of its own in " + read);
      } else if (step instanceof Read read) {
        List<Place> places = places(t, read);
        require(!places.isEmpty(), "a dirty " + read);
        if (transactions.get(t).committed() && places.size() == 1) {
          take(reach, places.get(0));
        } else if (transactions.get(t).committed()) {
          open.add(places);
        }
      }
    }
  }

  private List<Place> places(int reader, Read read) {
    List<Integer> versions = versions(read.key());
    return IntStream.range(-1, versions.size())
        .filter(i -> read.fits(i < 0 ? 0 : versions.get(i)) && writer(read.key(), i) != reader)
        .mapToObj(i -> new Place(writer(read.key(), i), reader, writer(read.key(), i + 1)))
        .toList();
  }

  /** Backtracks over the open reads, the one with the fewest places first. */
  private boolean choose(BitSet[] reach, List<List<Place>> open) {
    require(++choices < MAX_CHOICES, "too many open reads to decide");
    List<List<Place>> left =
        open.stream()
            .map(places -> places.stream().filter(place -> isFree(reach, place)).toList())
            .sorted(Comparator.comparingInt(List::size))
            .toList();
    if (left.isEmpty()) {
      return true;
    }
    for (Place place : left.get(0)) {
      BitSet[] copy =
          Arrays.stream(reach).map(after -> (BitSet) after.clone()).toArray(BitSet[]::new);
      take(copy, place);
      if (choose(copy, left.subList(1, left.size()))) {
        return true;
      }
    }
    return false;
  }

  private static boolean isFree(BitSet[] reach, Place place) {
    return place.writer() != place.nextWriter()
        && !reach[place.reader()].get(place.writer())
        && !reach[place.nextWriter()].get(place.reader());
  }

  private void take(BitSet[] reach, Place place) {
    order(reach, place.writer(), place.reader());
    order(reach, place.reader(), place.nextWriter());
  }

  private void order(BitSet[] reach, int first, int second) {
    if (first == second || reach[first].get(second)) {
      return;
    }
    if (reach[second].get(first)) {
      require(
          false,
          "a cycle through "
              + transactions.get(Math.min(first, second)).name()
              + " and "
              + transactions.get(Math.max(first, second)).name());
    }
    for (int t = 0; t < reach.length; t++) {
      if (t == first || reach[t].get(first)) {
        reach[t].set(second);
        reach[t].or(reach[second]);
      }
    }
  }

  private List<Integer> versions(String key) {
    return installed.getOrDefault(key, List.of());
  }

  private int writer(String key, int position) {
    if (position < 0) {
      return transactions.size();
    }
    List<Integer> versions = versions(key);
    return position == versions.size()
        ? transactions.size() + 1
        : writers.get(new Write(key, versions.get(position)));
  }

  private void require(boolean holds, String fault) {
    if (!holds) {
      throw new AssertionError(
          "Not serializable: %s.%n%s%nTable: %s".formatted(fault, transactions, installed));
    }
  }
}
