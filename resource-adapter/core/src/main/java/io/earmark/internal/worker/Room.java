package io.earmark.internal.worker;

import java.util.concurrent.atomic.AtomicInteger;

/** Counts the calls that wait. A refusal takes no lock, so a crowd does not slow the workers. */
final class Room {

  private final int limit;
  private final AtomicInteger waiting = new AtomicInteger();

  Room(int limit) {
    this.limit = limit;
  }

  /** Takes a place or refuses. What frees claims has twice the room. */
  void enter(boolean freesClaims) {
    int places = freesClaims ? 2 * limit : limit;
    if (waiting.getAndUpdate(count -> count < places ? count + 1 : count) >= places) {
      throw Failures.overloaded(places);
    }
  }

  void leave() {
    waiting.decrementAndGet();
  }
}
