package io.earmark.simulator.schedule;

import static java.util.Objects.requireNonNull;

import io.earmark.simulator.audit.Guarantee;
import io.earmark.simulator.audit.Violation;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/**
 * Runs many threads one at a time, in virtual time, in an order that one seed decides.
 *
 * <p>A task keeps the turn until it waits. It then hands the turn straight to the task that is due
 * first, and the clock jumps to that moment. So nothing here needs a lock, and no real clock is
 * read.
 */
public final class Scheduler implements AutoCloseable {
  public static final long MICRO = 1000;
  public static final long MILLI = 1000 * MICRO;
  public static final long SECOND = 1000 * MILLI;

  private static final int LONGEST_RUN = 10_000;
  private static final int TRACE_LINES = Integer.getInteger("simulator.trace", 150);
  private static final ThreadLocal<Task> CURRENT = new ThreadLocal<>();
  private static final ExecutorService THREADS =
      Executors.newCachedThreadPool(
          work -> {
            Thread thread = new Thread(work, "simulated");
            thread.setDaemon(true);
            return thread;
          });

  /**
   * Unwinds a killed task. It is neither an exception nor an error, so the product catches none.
   */
  private static final class Killed extends Throwable {
    Killed() {
      super(null, null, false, false);
    }
  }

  public final Dice dice;
  final Monitors monitors = new Monitors(this);
  private final List<Task> tasks = new ArrayList<>();
  private final Deque<String> trace = new ArrayDeque<>();
  private final boolean tracing;
  private final Task main;
  private volatile Task running;
  private long now;
  private long digest;
  private int stepsWithNoWait;
  private double stallChance;
  private AssertionError failure;

  /** Makes the calling thread the main task. The first failure of any task is thrown to it. */
  public Scheduler(long seed, boolean tracing) {
    this.dice = new Dice(seed);
    this.tracing = tracing;
    main = new Task(this, new Machine("world", 0), "main");
    main.thread = Thread.currentThread();
    tasks.add(main);
    running = main;
    CURRENT.set(main);
  }

  static Task current() {
    return requireNonNull(CURRENT.get(), "This thread is not part of a simulation.");
  }

  public long now() {
    return now;
  }

  /** Equal for two runs exactly if the same tasks ran at the same moments. */
  public long digest() {
    return digest;
  }

  public Machine machine(String name) {
    return new Machine(
        name, dice.chance(0.3) ? Long.MAX_VALUE - dice.below(5 * SECOND) : dice.any());
  }

  public void spawn(Machine machine, String name, Runnable body) {
    Task task = new Task(this, machine, name);
    task.unstarted = body;
    task.wakeAt = now + dice.below(100 * MICRO);
    tasks.add(task);
  }

  /** Starts a task that no freeze or kill reaches. */
  public void spawn(String name, Runnable body) {
    spawn(main.machine, name, body);
  }

  public void kill(Machine machine) {
    machine.dead = true;
  }

  public void freeze(Machine machine, long nanos) {
    machine.frozenUntil = Math.max(machine.frozenUntil, now + nanos);
    machine.stalled += nanos;
  }

  /** Sets how often a task stops for a while at a lock, an atomic step or a statement. */
  public void stallWithChance(double chance) {
    stallChance = chance;
  }

  /** A point at which a real thread could lose its processor. */
  public void mayStall() {
    if (++stepsWithNoWait > LONGEST_RUN) {
      fail(new Violation(Guarantee.PROGRESS, running.name + " spins."));
      sleep(0);
    }
    if (dice.chance(stallChance)) {
      long nanos = dice.scaled(10 * MICRO, dice.chance(0.05) ? 2 * SECOND : 5 * MILLI);
      running.machine.stalled += nanos;
      running.machine.stalledUntil = Math.max(running.machine.stalledUntil, now() + nanos);
      sleep(nanos);
    }
  }

  public void sleep(long nanos) {
    await(null, nanos);
  }

  /** Waits until someone signals this object, or for so long. */
  public void await(Object signal, long nanos) {
    Task me = running;
    stepsWithNoWait = 0;
    if (!me.machine.dead) {
      me.awaited = signal;
      me.wakeAt =
          now + Math.min(Math.max(nanos, 0), Long.MAX_VALUE / 2) + 1 + dice.below(5 * MICRO);
      Task next = next();
      if (!next.equals(me)) {
        handTo(next);
        while (!me.equals(running)) {
          LockSupport.park();
        }
      }
      me.awaited = null;
    }
    if (me.machine.dead) {
      Scheduler.<RuntimeException>raise(new Killed());
    }
    if (failure != null && me.equals(main)) {
      throw failure;
    }
  }

  /** Waits until a condition holds, which is looked at after each signal. False if time ran out. */
  public boolean awaitUntil(Object signal, BooleanSupplier condition, long nanos) {
    long start = now;
    while (!condition.getAsBoolean()) {
      if (now - start >= nanos) {
        return false;
      }
      await(signal, nanos - (now - start));
    }
    return true;
  }

  public void signal(Object signal) {
    wake(signal, tasks.size());
  }

  void signalOne(Object signal) {
    wake(signal, 1);
  }

  @SuppressWarnings("ReferenceEquality") // As for a monitor.
  private void wake(Object signal, int most) {
    for (int i = 0, woken = 0; i < tasks.size() && woken < most; i++) {
      Task task = tasks.get(i);
      if (task.awaited == signal) {
        task.awaited = null;
        task.wakeAt = Math.min(task.wakeAt, now + dice.below(50 * MICRO));
        woken++;
      }
    }
  }

  /** Ends the run, unless it has failed already. The calling task goes on until its next wait. */
  public void fail(AssertionError why) {
    if (failure == null && !running.machine.dead) {
      note(() -> "FAILED " + why.getMessage());
      failure = why;
      main.wakeAt = now;
    }
  }

  public void note(Supplier<String> line) {
    if (tracing && failure == null) {
      if (trace.size() == TRACE_LINES) {
        trace.remove();
      }
      trace.add(
          "%10.6f %s/%s %s".formatted(now / 1e9, running.machine.name, running.name, line.get()));
    }
  }

  /** The last things that happened. */
  public List<String> trace() {
    return List.copyOf(trace);
  }

  /** Kills every task but the main one, and waits until they have unwound. */
  @Override
  public void close() {
    Machine survivor = new Machine("world", 0);
    tasks.forEach(task -> task.machine.dead = true);
    Task closer = new Task(this, survivor, "main");
    closer.thread = main.thread;
    tasks.set(tasks.indexOf(main), closer);
    running = closer;
    sleep(0);
    CURRENT.remove();
  }

  private Task next() {
    Task next = tasks.get(0);
    int place = 0;
    for (int i = 1; i < tasks.size(); i++) {
      if (tasks.get(i).dueAt() < next.dueAt()) {
        next = tasks.get(i);
        place = i;
      }
    }
    now = Math.max(now, next.dueAt());
    digest = (digest * 31 + place) * 1_000_003 + now;
    return next;
  }

  private void handTo(Task next) {
    Runnable body = next.unstarted;
    next.unstarted = null;
    running = next;
    if (body == null) {
      LockSupport.unpark(next.thread);
    } else {
      THREADS.execute(() -> run(next, body));
    }
  }

  private void run(Task task, Runnable body) {
    task.thread = Thread.currentThread();
    CURRENT.set(task);
    try {
      if (!task.machine.dead) {
        body.run();
      }
    } catch (Throwable e) {
      fail(
          e instanceof AssertionError found ? found : new AssertionError("A task died of " + e, e));
    }
    CURRENT.remove();
    tasks.remove(task);
    handTo(next());
  }

  @SuppressWarnings("unchecked")
  private static <T extends Throwable> void raise(Throwable e) throws T {
    throw (T) e;
  }
}
