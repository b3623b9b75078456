package io.earmark.bench;

import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Many clients order one product at once. */
@Command(
    name = "hot-row",
    headerHeading = "Example: earmark-bench hot-row --clients 64 --work-ms 20 --format json%n%n",
    header = "Many clients order one product at once.",
    description = {
      "An order takes a unit, works, inserts an order row and commits durably. Each client orders"
          + " again as soon as it has committed. The heap has 256 MB.",
      "",
      "Each contender is rehearsed with growing pools of connections, and keeps its best. All are then"
          + " measured in order and again in reverse, so that a drifting machine favours"
          + " none. Every run has a fresh database, and fails unless the books balance for all its"
          + " orders. Round trips, flushes and WAL bytes are for one order.",
      ""
    })
final class HotRow extends Race {

  private static final int MAX_ITEMS = 10_000_000;

  @Option(names = "--foreign-key", description = "Make the order row reference the product.")
  boolean foreignKey;

  @Option(
      names = "--items",
      split = ",",
      paramLabel = "N",
      description =
          "Choose among so many products by Zipf's law, 1 to " + MAX_ITEMS + ". Default: 1.")
  List<Integer> items = List.of(1);

  @Option(
      names = "--only",
      split = ",",
      paramLabel = "NAME",
      description = "Run these, in the order given: ${COMPLETION-CANDIDATES}. Default: all.")
  @Nullable List<Entry> only;

  @Override
  Market market() {
    return new Shop();
  }

  @Override
  List<Workload> workloads(int count, Duration work) {
    return each("--items", items, MAX_ITEMS).stream()
        .map(many -> new Workload(count, work, foreignKey, many))
        .toList();
  }

  @Override
  List<Contender.Named> contenders() {
    boolean several = items.stream().anyMatch(count -> count > 1);
    List<Entry> able =
        Stream.of(Entry.values()).filter(entry -> !several || !entry.needsOneItem()).toList();
    List<Entry> chosen = only == null ? able : only;
    if (chosen.isEmpty() || !able.containsAll(chosen)) {
      throw wrong("--only needs at least one of " + able + ", and no other.");
    }
    return chosen.stream().distinct().map(Entry::named).toList();
  }
}
