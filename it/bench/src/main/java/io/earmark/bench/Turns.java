package io.earmark.bench;

import static java.util.Objects.requireNonNull;

import io.earmark.bench.Contender.Order;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * One client that gives each side a short turn, there and back, again and again. Whatever else the
 * machine does then falls on all sides alike.
 */
final class Turns {

  private static final long TURN_NANOS = Duration.ofMillis(25).toNanos();

  private final Map<String, Order> sides = new LinkedHashMap<>();

  void add(String name, Order order) {
    sides.put(name, order);
  }

  /** Warms up, then measures each side for about the window, against the one that is the base. */
  List<Row> compare(String base, Duration warmUp, Duration window) throws Exception {
    run(warmUp);
    Map<String, Timing> timings = run(window);
    Timing baseTiming = requireNonNull(timings.get(base));
    return timings.values().stream().map(timing -> timing.against(baseTiming)).toList();
  }

  private Map<String, Timing> run(Duration each) throws Exception {
    Map<String, Timing> timings = new LinkedHashMap<>();
    List<Map.Entry<String, Order>> order = new ArrayList<>(sides.entrySet());
    long ends = System.nanoTime() + each.toNanos() * sides.size();
    while (System.nanoTime() - ends < 0) {
      for (Map.Entry<String, Order> side : order) {
        turn(side.getValue(), timings.computeIfAbsent(side.getKey(), Timing::new));
      }
      Collections.reverse(order);
    }
    return timings;
  }

  private static void turn(Order order, Timing timing) throws Exception {
    long began = System.nanoTime();
    long now = began;
    while (now - began < TURN_NANOS) {
      long before = now;
      order.place();
      now = System.nanoTime();
      timing.add(now - before);
    }
    timing.lasted(now - began);
  }
}
