package io.earmark.simulator.world;

import io.earmark.simulator.Report;
import io.earmark.simulator.Run;
import io.earmark.simulator.schedule.Scheduler;
import java.util.TreeMap;
import java.util.function.Function;

/** The way in from outside the woven classes. */
public final class Worlds implements Function<Run, Report> {
  @Override
  public Report apply(Run run) {
    World world = null;
    try (Scheduler scheduler = new Scheduler(run.seed(), run.tracing())) {
      world = new World(scheduler, run);
      AssertionError failure = null;
      try {
        world.run();
      } catch (AssertionError e) {
        failure = e;
      }
      return new Report(
          run.seed(), scheduler.digest(), new TreeMap<>(world.counts), failure, scheduler.trace());
    } finally {
      if (world != null && world.mirror != null) {
        world.mirror.close();
      }
    }
  }
}
