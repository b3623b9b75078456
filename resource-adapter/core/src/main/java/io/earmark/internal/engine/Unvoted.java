package io.earmark.internal.engine;

import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * This server's branches that may hold bi-state rows. Whoever waits for one is woken by its vote,
 * and need not keep asking the database.
 */
final class Unvoted {

  /** Even so a waiter asks this often, to keep its place and to notice deadlocks and deadlines. */
  private static final long LONGEST = TimeUnit.MILLISECONDS.toNanos(200);

  private final Map<UUID, CountDownLatch> branches = new ConcurrentHashMap<>();

  void add(UUID branch) {
    branches.computeIfAbsent(branch, id -> new CountDownLatch(1));
  }

  void remove(UUID branch) {
    CountDownLatch vote = branches.remove(branch);
    if (vote != null) {
      vote.countDown();
    }
  }

  /** Waits a while for a branch of this server, and otherwise for so many nanoseconds. */
  void await(@Nullable UUID branch, long otherwise) throws InterruptedException {
    CountDownLatch vote = branch == null ? null : branches.get(branch);
    if (vote == null) {
      TimeUnit.NANOSECONDS.sleep(otherwise);
    } else {
      vote.await(LONGEST, TimeUnit.NANOSECONDS);
    }
  }
}
