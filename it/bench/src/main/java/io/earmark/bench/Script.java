package io.earmark.bench;

import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** One transaction of the workload in Table 1 of Madria, Baseer, Kumar and Bhowmick (2007). */
record Script(List<Step> steps) {

  static final int ROWS = 500;

  private static final int MIN_STEPS = 12;
  private static final int MAX_STEPS = 20;
  private static final int READ_MS = 10;
  private static final int WRITE_MS = 20;
  private static final int MIN_KB = 250;
  private static final int MAX_KB = 500;
  private static final int MIN_KB_PER_MS = 5;
  private static final int MAX_KB_PER_MS = 10;

  /** A row to read and perhaps write. Each time is the service time and the transmission delay. */
  record Step(int row, Duration reading, boolean writes, Duration writing) {}

  /** Each client's transactions without end, the same for the same seed whoever runs them. */
  static List<Supplier<Script>> draw(
      int clients, double writeProbability, double timeScale, long seed) {
    SplittableRandom seeds = new SplittableRandom(seed);
    return IntStream.range(0, clients)
        .mapToObj(client -> seeds.split())
        .<Supplier<Script>>map(random -> () -> next(random, writeProbability, timeScale))
        .toList();
  }

  private static Script next(SplittableRandom random, double writeProbability, double timeScale) {
    int size = random.nextInt(MIN_STEPS, MAX_STEPS + 1);
    return new Script(
        IntStream.generate(() -> random.nextInt(ROWS))
            .distinct()
            .limit(size)
            .mapToObj(
                row ->
                    new Step(
                        row,
                        delay(READ_MS, random, timeScale),
                        random.nextDouble() < writeProbability,
                        delay(WRITE_MS, random, timeScale)))
            .toList());
  }

  private static Duration delay(int serviceMs, SplittableRandom random, double timeScale) {
    double transmissionMs =
        random.nextDouble(MIN_KB, MAX_KB) / random.nextDouble(MIN_KB_PER_MS, MAX_KB_PER_MS);
    return Duration.ofNanos(Math.round((serviceMs + transmissionMs) * timeScale * 1e6));
  }
}
