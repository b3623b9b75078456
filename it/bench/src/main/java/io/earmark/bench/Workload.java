package io.earmark.bench;

import java.time.Duration;

/**
 * What every contender is asked to do.
 *
 * @param clients how many order at once
 * @param work the slow step inside each order
 * @param foreignKey whether the order row references the product
 */
record Workload(int clients, Duration work, boolean foreignKey) {

  /** Sleeps, as an order does while it waits for a payment service. */
  void doWork() throws InterruptedException {
    if (!work.isZero()) {
      Thread.sleep(work.toMillis());
    }
  }
}
