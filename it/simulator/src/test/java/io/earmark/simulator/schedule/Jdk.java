package io.earmark.simulator.schedule;

import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.ResourceBundle;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Collector;
import java.util.stream.Collectors;

/**
 * What woven code calls in place of the JDK's clocks, waits, locks and chance. A method stands for
 * the one of the same name in the class that it names; a receiver becomes the first parameter.
 */
public final class Jdk {
  /** The class whose method this one stands for. */
  @Retention(RetentionPolicy.RUNTIME)
  public @interface Replaces {
    Class<?> value();
  }

  private Jdk() {}

  private static Scheduler scheduler() {
    return Scheduler.current().scheduler;
  }

  @Replaces(System.class)
  public static long nanoTime() {
    Task task = Scheduler.current();
    return task.scheduler.now() + task.machine.clockOffset;
  }

  @Replaces(System.class)
  public static Logger getLogger(String name) {
    return new Log(name);
  }

  @Replaces(UUID.class)
  public static UUID randomUUID() {
    return new UUID(scheduler().dice.any(), scheduler().dice.any());
  }

  @Replaces(LockSupport.class)
  public static void parkNanos(long nanos) {
    scheduler().sleep(nanos);
  }

  @Replaces(TimeUnit.class)
  public static void sleep(TimeUnit unit, long time) {
    scheduler().sleep(unit.toNanos(time));
  }

  public static void enterMonitor(Object lock) {
    scheduler().mayStall();
    scheduler().monitors.enter(lock, 1);
  }

  public static void exitMonitor(Object lock) {
    scheduler().monitors.exit(lock, false);
  }

  @Replaces(ReentrantLock.class)
  public static void lock(ReentrantLock lock) {
    enterMonitor(lock);
  }

  @Replaces(ReentrantLock.class)
  public static void unlock(ReentrantLock lock) {
    exitMonitor(lock);
  }

  @Replaces(ReentrantLock.class)
  public static Condition newCondition(ReentrantLock lock) {
    Condition condition = lock.newCondition();
    scheduler().monitors.conditions.put(condition, lock);
    return condition;
  }

  @Replaces(Condition.class)
  public static long awaitNanos(Condition condition, long nanos) {
    Scheduler scheduler = scheduler();
    long start = scheduler.now();
    Object lock = scheduler.monitors.conditions.get(condition);
    int depth = scheduler.monitors.exit(lock, true);
    scheduler.await(condition, nanos);
    scheduler.monitors.enter(lock, depth);
    return nanos - (scheduler.now() - start);
  }

  /** Wakes only one, as the real one does, so that a lost wake-up shows. */
  @Replaces(Condition.class)
  public static void signal(Condition condition) {
    scheduler().signalOne(condition);
  }

  @Replaces(Condition.class)
  public static void signalAll(Condition condition) {
    scheduler().signal(condition);
  }

  @Replaces(AtomicReference.class)
  public static boolean compareAndSet(AtomicReference<Object> cell, Object expected, Object next) {
    scheduler().mayStall();
    return cell.compareAndSet(expected, next);
  }

  @Replaces(CompletableFuture.class)
  @SuppressWarnings("FutureReturnValueIgnored") // The callback cannot fail.
  public static Object get(CompletableFuture<?> future, long time, TimeUnit unit)
      throws ExecutionException, InterruptedException, TimeoutException {
    Scheduler scheduler = scheduler();
    future.whenComplete((result, failure) -> scheduler.signal(future));
    if (!scheduler.awaitUntil(future, future::isDone, unit.toNanos(time))) {
      throw new TimeoutException();
    }
    return future.get();
  }

  @Replaces(BlockingQueue.class)
  public static boolean add(BlockingQueue<Object> queue, Object element) {
    scheduler().signalOne(queue);
    return queue.add(element);
  }

  @Replaces(BlockingQueue.class)
  public static Object poll(BlockingQueue<?> queue, long time, TimeUnit unit) {
    scheduler().awaitUntil(queue, () -> !queue.isEmpty(), unit.toNanos(time));
    return queue.poll();
  }

  @Replaces(Semaphore.class)
  public static void release(Semaphore semaphore) {
    semaphore.release();
    scheduler().signal(semaphore);
  }

  @Replaces(Semaphore.class)
  public static boolean tryAcquire(Semaphore semaphore, long time, TimeUnit unit) {
    return scheduler().awaitUntil(semaphore, semaphore::tryAcquire, unit.toNanos(time));
  }

  @Replaces(CountDownLatch.class)
  public static void countDown(CountDownLatch latch) {
    latch.countDown();
    scheduler().signal(latch);
  }

  @Replaces(CountDownLatch.class)
  public static boolean await(CountDownLatch latch, long time, TimeUnit unit) {
    return scheduler().awaitUntil(latch, () -> latch.getCount() == 0, unit.toNanos(time));
  }

  // The order of the JDK's own immutable collections differs from one JVM to the next.

  @Replaces(Set.class)
  public static Set<?> copyOf(Collection<?> elements) {
    return Collections.unmodifiableSet(new LinkedHashSet<>(elements));
  }

  @Replaces(Map.class)
  public static Map<?, ?> copyOf(Map<?, ?> entries) {
    return Collections.unmodifiableMap(new LinkedHashMap<>(entries));
  }

  @Replaces(Collectors.class)
  public static Collector<Object, ?, ?> toSet() {
    return Collectors.toCollection(LinkedHashSet::new);
  }

  public static Set<?> inOrder(Set<?> elements) {
    return copyOf(elements.stream().sorted(Comparator.comparing(Object::toString)).toList());
  }

  /** Precedes a call that would wait in real time, or differ between runs. */
  public static void refuse(String call) {
    scheduler().fail(new AssertionError("The simulator has no stand-in for " + call + "."));
    throw new UnsupportedOperationException(call);
  }

  /** The product logs an error only when one of its workers has met a bug. */
  private record Log(String getName) implements Logger {
    @Override
    public boolean isLoggable(Level level) {
      return level == Level.ERROR;
    }

    @Override
    public void log(Level level, ResourceBundle bundle, String message, Throwable cause) {
      if (isLoggable(level)) {
        scheduler().fail(new AssertionError("Logged: " + message + " " + cause, cause));
      }
    }

    @Override
    public void log(Level level, ResourceBundle bundle, String message, Object... values) {
      log(level, bundle, message, (Throwable) null);
    }
  }
}
