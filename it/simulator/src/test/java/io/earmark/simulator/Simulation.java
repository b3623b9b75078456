package io.earmark.simulator;

import io.earmark.simulator.weave.WovenLoader;
import java.util.Map;
import java.util.function.Function;

/** The product as it was built, or with some classes replaced, ready to run seeds on any thread. */
public final class Simulation {
  private final Function<Run, Report> worlds;

  @SuppressWarnings("unchecked")
  public Simulation(Map<String, byte[]> replaced) {
    try {
      Class<?> type = new WovenLoader(replaced).loadClass("io.earmark.simulator.world.Worlds");
      worlds = (Function<Run, Report>) type.getConstructor().newInstance();
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("The simulator's classes cannot be woven.", e);
    }
  }

  public Report run(long seed) {
    return run(Run.of(seed));
  }

  public Report run(Run run) {
    return worlds.apply(run);
  }

  /** Runs a seed again, and says what happened last. */
  public String explain(long seed) {
    Report report = run(Run.of(seed).traced());
    return "Seed %d, to be replayed with -Dsimulator.seed=%1$d:%n%s"
        .formatted(seed, String.join("\n", report.trace()));
  }

  /** Prints the digest of a seed. */
  public static void main(String[] arguments) {
    System.out.println(new Simulation(Map.of()).run(Long.parseLong(arguments[0])).digest());
  }
}
