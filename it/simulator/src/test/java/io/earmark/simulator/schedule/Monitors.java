package io.earmark.simulator.schedule;

import java.util.IdentityHashMap;

/** Re-entrant locks on any object, for {@code synchronized} and {@code ReentrantLock} alike. */
final class Monitors {
  private static final class Held {
    Task owner;
    int depth;
    boolean wanted;
  }

  /** The lock of each condition. */
  final IdentityHashMap<Object, Object> conditions = new IdentityHashMap<>();

  private final Scheduler scheduler;
  private final IdentityHashMap<Object, Held> held = new IdentityHashMap<>();

  Monitors(Scheduler scheduler) {
    this.scheduler = scheduler;
  }

  void enter(Object lock, int depth) {
    Task me = Scheduler.current();
    for (Held other = held.get(lock);
        other != null && !other.owner.equals(me);
        other = held.get(lock)) {
      other.wanted = true;
      scheduler.await(other, Long.MAX_VALUE);
    }
    Held mine = held.computeIfAbsent(lock, unused -> new Held());
    mine.owner = me;
    mine.depth += depth;
  }

  /** Returns how deep the caller was in it. A task that was killed while it waited is not in it. */
  int exit(Object lock, boolean wholly) {
    Held mine = held.get(lock);
    if (mine == null || !mine.owner.equals(Scheduler.current())) {
      return 0;
    }
    int depth = mine.depth;
    mine.depth = wholly ? 0 : depth - 1;
    if (mine.depth == 0) {
      held.remove(lock);
      if (mine.wanted) {
        scheduler.signal(mine);
      }
    }
    return depth;
  }
}
