package io.earmark.bench;

import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** Someone who looks at a balance, thinks, and withdraws an amount in cents. */
record Customer(Duration thinking, long amount) {

  static final int MAX_AMOUNT = 10_000;

  /** The same customers for the same seed. */
  static List<Customer> draw(int count, int minThinkMs, int maxThinkMs, long seed) {
    Random random = new Random(seed);
    return Stream.generate(
            () ->
                new Customer(
                    Duration.ofMillis(minThinkMs + random.nextInt(maxThinkMs - minThinkMs + 1)),
                    1 + random.nextInt(MAX_AMOUNT)))
        .limit(count)
        .toList();
  }

  void think() throws InterruptedException {
    Thread.sleep(thinking.toMillis());
  }
}
