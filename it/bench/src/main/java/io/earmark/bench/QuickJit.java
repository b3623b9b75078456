package io.earmark.bench;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * Runs the benchmark, every contender alike, on the JVM's quick compiler alone.
 *
 * <p>On two busy cores the optimizing compiler takes a third of one for minutes, and for longer the
 * more Java a contender runs. A run of seconds would measure that, not the cost of an order. The
 * quick compiler is done in a moment, and its slower code costs Earmark more than its rivals.
 * Whoever gives {@code java} a {@code -XX:TieredStopAtLevel} of their own gets that instead.
 */
final class QuickJit {

  private static final String OPTION = "-XX:TieredStopAtLevel=";

  private QuickJit() {}

  /** Whether this JVM was told how far to compile. */
  static boolean isChosen() {
    return options().stream().anyMatch(option -> option.startsWith(OPTION));
  }

  /** The compiler that this JVM stops at, for the report. */
  static String describe() {
    return options().contains(OPTION + 1) ? "C1 only" : "tiered JIT";
  }

  /** Runs the command line in a JVM like this one, with more options, and returns its status. */
  static int relaunch(List<String> more, String[] arguments)
      throws IOException, InterruptedException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(options());
    command.addAll(more);
    if (options().stream().noneMatch(option -> option.matches("-XX:\\+Use\\w+GC"))) {
      // On two cores, a concurrent collector takes its time from the contenders.
      command.add("-XX:+UseSerialGC");
    }
    if (!isChosen()) {
      command.add(OPTION + 1);
    }
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), Bench.class.getName()));
    command.addAll(List.of(arguments));
    Process child = new ProcessBuilder(command).inheritIO().start();
    Runtime.getRuntime().addShutdownHook(new Thread(child::destroy));
    return child.waitFor();
  }

  private static List<String> options() {
    return ManagementFactory.getRuntimeMXBean().getInputArguments();
  }
}
