package io.earmark.gateway;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** A bucket of calls for each principal, which fills at a steady rate. */
final class Rates {

  static final int A_SECOND = 50;
  static final int BURST = 500;

  private static final int MAX_PRINCIPALS = 100_000;
  private static final long INTERVAL = TimeUnit.SECONDS.toNanos(1) / A_SECOND;

  /** When each bucket will be full again. One that is full need not be here. */
  private final Map<String, Long> full = new HashMap<>();

  /** Counts a call, unless it is one too many. */
  synchronized boolean admits(String principal, long now) {
    if (full.size() >= MAX_PRINCIPALS) {
      full.values().removeIf(time -> time - now <= 0);
    }
    long owed = Math.max(0, full.getOrDefault(principal, now) - now) + INTERVAL;
    if (owed > BURST * INTERVAL || full.size() >= MAX_PRINCIPALS) {
      return false;
    }
    full.put(principal, now + owed);
    return true;
  }
}
