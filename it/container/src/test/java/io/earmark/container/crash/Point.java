package io.earmark.container.crash;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;

/** Where an order stops, for as long as a file of the point's name is in the server's directory. */
enum Point {
  /** The stock is held and the order's rows are written. */
  BEFORE_PREPARE,
  /** Every resource has prepared, and the decision is not logged. */
  BEFORE_DECISION,
  /** The decision to commit is logged, and no resource has heard of it. */
  AFTER_DECISION;

  /** What the server prints when an order has stopped here. */
  String reached() {
    return "Stopped at " + this;
  }

  void pass() throws InterruptedException {
    Path flag = Path.of(System.getProperty("server.config.dir"), name());
    if (Files.exists(flag)) {
      System.out.println(reached());
    }
    Instant limit = Instant.now().plusSeconds(120);
    while (Files.exists(flag) && Instant.now().isBefore(limit)) {
      Thread.sleep(20);
    }
  }
}
