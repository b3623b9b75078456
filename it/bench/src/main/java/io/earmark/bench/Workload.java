package io.earmark.bench;

import java.time.Duration;
import java.util.SplittableRandom;
import java.util.function.IntSupplier;

/**
 * What every contender is asked to do.
 *
 * @param clients how many order at once
 * @param work the slow step inside each order
 * @param foreignKey whether the order row references the product
 * @param items among how many products an order chooses
 */
record Workload(int clients, Duration work, boolean foreignKey, int items) {

  /** Sleeps, as an order does while it waits for a payment service. */
  void doWork() throws InterruptedException {
    if (!work.isZero()) {
      Thread.sleep(work.toMillis());
    }
  }

  /** One client's products. By Zipf's law, the nth is chosen 1/n as often as the first. */
  IntSupplier demand(int client) {
    if (items == 1) {
      return () -> Shop.HOT_PRODUCT;
    }
    SplittableRandom random = new SplittableRandom(client);
    return () -> {
      // Rejection from a density of 1/x, under which n is proposed in proportion to log(1 + 1/n).
      while (true) {
        int n = (int) Math.pow(items + 1.0, random.nextDouble());
        if (n <= items && random.nextDouble() * n * Math.log1p(1.0 / n) <= Math.log(2)) {
          return n;
        }
      }
    };
  }
}
