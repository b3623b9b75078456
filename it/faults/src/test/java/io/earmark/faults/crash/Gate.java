package io.earmark.faults.crash;

import org.jspecify.annotations.Nullable;

/** In the seller: stops one thread at a point, and holds the buyers back between orders. */
final class Gate {

  private @Nullable Point armed;
  private boolean stopped;
  private boolean open = true;
  private int buying;

  synchronized void arm(Point point) {
    armed = point;
  }

  /** The first thread at the armed point tells the parent, and waits for {@link #go}. */
  synchronized void reach(Point point) {
    if (armed != point) {
      return;
    }
    armed = null;
    stopped = true;
    SellerMain.tell("at " + point);
    boolean interrupted = false;
    while (stopped) {
      try {
        wait();
      } catch (InterruptedException e) {
        interrupted = true;
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  synchronized void go() {
    stopped = false;
    notifyAll();
  }

  synchronized void beginOrder() throws InterruptedException {
    while (!open) {
      wait();
    }
    buying++;
  }

  synchronized void endOrder() {
    buying--;
    notifyAll();
  }

  /** Returns once no order is under way, except one that is stopped at a point. */
  synchronized void pause() throws InterruptedException {
    open = false;
    while (buying > (stopped ? 1 : 0)) {
      wait();
    }
  }

  synchronized void sell() {
    open = true;
    notifyAll();
  }
}
