package io.earmark.internal.engine;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Request;
import io.earmark.internal.batch.Apply;
import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.store.OwnConnection;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * What a branch has been granted, as its server remembers it, and what it had at each savepoint.
 *
 * <p>A savepoint costs nothing until something changes. Only the latest records changes; what an
 * earlier one lacks is in the next, or else has not changed.
 */
final class Tab {
  /** The most savepoints that are open at once. */
  static final int MAX_MARKS = 100;

  /** A savepoint, and what has happened between it and the next. */
  static final class Mark {
    final @Nullable OwnConnection connection;
    final Map<ItemId, BigDecimal> netsThen = new HashMap<>();
    final Map<ItemId, BigDecimal> direct = new HashMap<>();
    final Set<ItemId> pins = new HashSet<>();
    final Set<String> ids = new HashSet<>();

    int rowSteps;

    /** How many steps the branch had taken. */
    int steps;

    Mark(@Nullable OwnConnection connection) {
      this.connection = connection;
    }

    private void absorb(Mark later) {
      later.netsThen.forEach(netsThen::putIfAbsent);
      later.direct.forEach((item, delta) -> direct.merge(item, delta, BigDecimal::add));
      pins.addAll(later.pins);
      ids.addAll(later.ids);
    }
  }

  /**
   * What the store must be told after a savepoint has ended.
   *
   * @param changes how each hold's net change moves; zero where it only gets narrower
   * @param pins the pins to give up
   * @param ids the request ids to give up
   * @param rewound for its multiversion transaction, the step after which writes are undone
   */
  record Undo(
      Map<ItemId, BigDecimal> changes,
      Set<ItemId> pins,
      Set<String> ids,
      Map<UUID, Integer> rewound) {
    boolean isEmpty() {
      return rewound.isEmpty() && changes.isEmpty() && pins.isEmpty() && ids.isEmpty();
    }
  }

  private final Map<ItemId, BigDecimal> nets = new HashMap<>();
  private final Set<ItemId> pins = new HashSet<>();
  private final List<Mark> marks = new ArrayList<>();
  private int ids;
  private boolean addedDirectly;
  private boolean biState;
  final Enrolment enrolment = new Enrolment();

  /**
   * Whether a commit and a rollback would come to the same. Pins and locks must be seen to have
   * lasted.
   */
  boolean isReadOnly() {
    return ids == 0 && nets.isEmpty() && pins.isEmpty() && enrolment.party() == null && !biState;
  }

  void usedBiState() {
    biState = true;
  }

  boolean hasAddedDirectly() {
    return addedDirectly;
  }

  boolean claimsNothing() {
    return nets.isEmpty()
        && pins.isEmpty()
        && marks.stream().allMatch(mark -> mark.netsThen.isEmpty());
  }

  void requireRoom(Set<ItemId> items) {
    long more =
        items.stream().filter(item -> !nets.containsKey(item) && !pins.contains(item)).count();
    long had = nets.size() + pins.stream().filter(item -> !nets.containsKey(item)).count();
    if (had + more > Request.MAX_CHANGES) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST,
          "A transaction changes or pins at most " + Request.MAX_CHANGES + " items.");
    }
  }

  /** The net change to each item on which it must still have a claim. */
  Map<ItemId, BigDecimal> holds() {
    Map<ItemId, BigDecimal> holds = new HashMap<>(nets);
    pins.forEach(item -> holds.putIfAbsent(item, BigDecimal.ZERO));
    for (Mark mark : marks) {
      mark.netsThen.forEach(
          (item, net) -> {
            if (net.signum() != 0) {
              holds.putIfAbsent(item, BigDecimal.ZERO);
            }
          });
    }
    return holds;
  }

  Hold hold(ItemId item) {
    return Hold.of(net(item)).covering(keep(item));
  }

  /** For each of these items, the range of the net changes that it had at the open savepoints. */
  Map<ItemId, Hold> keep(Collection<ItemId> items) {
    Map<ItemId, Hold> ranges = new HashMap<>();
    if (!marks.isEmpty()) {
      items.forEach(item -> ranges.put(item, keep(item)));
    }
    return ranges;
  }

  private Hold keep(ItemId item) {
    Hold range = Hold.NONE;
    BigDecimal then = net(item);
    for (int i = marks.size() - 1; i >= 0; i--) {
      then = marks.get(i).netsThen.getOrDefault(item, then);
      range = range.covering(Hold.of(then));
    }
    return range;
  }

  private BigDecimal net(ItemId item) {
    return nets.getOrDefault(item, BigDecimal.ZERO);
  }

  void granted(Apply.Result result, @Nullable String id) {
    Mark latest = latest();
    if (latest != null) {
      result.deltas().keySet().forEach(item -> latest.netsThen.putIfAbsent(item, net(item)));
      result.direct().forEach((item, delta) -> latest.direct.merge(item, delta, BigDecimal::add));
      if (id != null) {
        latest.ids.add(id);
      }
    }
    result.deltas().forEach((item, delta) -> set(item, net(item).add(delta)));
    ids += id == null ? 0 : 1;
    addedDirectly |= result.direct().values().stream().anyMatch(delta -> delta.signum() > 0);
  }

  void pinned(Set<ItemId> items) {
    Mark latest = latest();
    for (ItemId item : items) {
      if (pins.add(item) && latest != null) {
        latest.pins.add(item);
      }
    }
  }

  private void set(ItemId item, BigDecimal net) {
    nets.compute(item, (same, was) -> net.signum() == 0 ? null : net);
  }

  private @Nullable Mark latest() {
    return marks.isEmpty() ? null : marks.get(marks.size() - 1);
  }

  /** The open savepoints, oldest first. */
  List<Mark> marks() {
    return List.copyOf(marks);
  }

  void open(Mark mark) {
    mark.rowSteps = enrolment.steps();
    marks.add(mark);
  }

  /** Ends a savepoint and those after it, and goes back to it unless their work is to be kept. */
  Undo end(Mark mark, boolean kept) {
    List<Mark> ending = marks.subList(marks.indexOf(mark), marks.size());
    Mark all = new Mark(null);
    ending.forEach(all::absorb);
    Map<ItemId, Hold> before = new HashMap<>();
    all.netsThen.keySet().forEach(item -> before.put(item, hold(item)));
    ending.clear();
    Mark parent = latest();
    if (!kept) {
      all.netsThen.forEach(this::set);
      pins.removeAll(all.pins);
      ids -= all.ids.size();
    } else if (parent != null) {
      parent.absorb(all);
    }
    Map<ItemId, BigDecimal> changes = new HashMap<>();
    before.forEach(
        (item, was) -> {
          BigDecimal change = net(item).subtract(was.net());
          if (change.signum() != 0 || !hold(item).without(was).isEmpty()) {
            changes.put(item, change);
          }
        });
    UUID party = enrolment.party();
    Map<UUID, Integer> rewound =
        party == null || enrolment.steps() == mark.rowSteps
            ? Map.of()
            : Map.of(party, mark.rowSteps);
    return kept
        ? new Undo(changes, Set.of(), Set.of(), Map.of())
        : new Undo(changes, all.pins, all.ids, rewound);
  }
}
