package io.earmark.simulator.world;

import java.util.TreeMap;
import java.util.function.BiFunction;
import io.earmark.simulator.schedule.Scheduler;
import io.earmark.simulator.Report;

/** The way in from outside the woven classes. */
public final class Worlds implements BiFunction<Long, Boolean, Report> {
  @Override
  public Report apply(Long seed, Boolean tracing) {
    try (Scheduler scheduler = new Scheduler(seed, tracing)) {
      World world = new World(scheduler);
      AssertionError failure = null;
      try {
        world.run();
      } catch (AssertionError e) {
        failure = e;
      }
      return new Report(seed, scheduler.digest(), new TreeMap<>(world.counts), failure, scheduler.trace());
    }
  }
}
