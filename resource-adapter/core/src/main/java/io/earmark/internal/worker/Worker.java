package io.earmark.internal.worker;

import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;

/**
 * One loop, with a connection of its own, that runs until it is stopped.
 *
 * <p>On {@link PooledThreads} it runs in shifts. A shift asks for its relief and then works on
 * until that has a thread: the pool may be full of callers that are waiting for this very worker.
 */
final class Worker {

  private static final Logger LOG = System.getLogger("io.earmark");
  private static final long FAILURE_PAUSE = TimeUnit.MILLISECONDS.toNanos(50);

  /** One turn of the loop. */
  interface Job {
    /** Returns false if it found nothing to do. */
    boolean run(Link link, BatchRunner runner) throws InterruptedException;
  }

  private final Job job;
  private final Link link;
  private final BatchRunner runner;
  private final Executor threads;
  private final BooleanSupplier running;
  private final ReentrantLock onDuty = new ReentrantLock();
  private final CountDownLatch finished = new CountDownLatch(1);
  private final Complaint failure =
      new Complaint(Level.ERROR, "An Earmark worker failed, and goes on.");

  Worker(Job job, Contact contact, Executor threads, BooleanSupplier running) {
    this.job = job;
    this.link = new Link(contact);
    this.runner = new BatchRunner(link, running);
    this.threads = threads;
    this.running = running;
  }

  void start() {
    threads.execute(this::shift);
  }

  /** Whether it has finished by then. */
  boolean awaitEnd(long deadline) throws InterruptedException {
    return finished.await(deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
  }

  private void shift() {
    onDuty.lock();
    try {
      long start = System.nanoTime();
      boolean reliefCalled = false;
      while (finished.getCount() > 0 && !(reliefCalled && onDuty.hasQueuedThreads())) {
        turn();
        if (!reliefCalled && isOver(start)) {
          reliefCalled = callRelief();
          start = System.nanoTime();
        }
      }
    } finally {
      link.close();
      onDuty.unlock();
    }
  }

  private boolean isOver(long start) {
    return threads instanceof PooledThreads pool
        && running.getAsBoolean()
        && System.nanoTime() - start >= pool.shift().toNanos();
  }

  private boolean callRelief() {
    try {
      start();
      return true;
    } catch (RuntimeException e) {
      LOG.log(Level.DEBUG, "The server gave no new thread, so this one goes on.", e);
      return false;
    }
  }

  private void turn() {
    // Read first: a stop closes the queues before it clears the flag, so one more turn drains them.
    boolean stopping = !running.getAsBoolean();
    boolean worked = false;
    try {
      worked = job.run(link, runner);
    } catch (InterruptedException e) {
      LOG.log(Level.DEBUG, "An Earmark worker was interrupted. Only a stop ends it.");
    } catch (RuntimeException | Error e) {
      failure.make(e);
      LockSupport.parkNanos(FAILURE_PAUSE);
    }
    if (!worked) {
      link.close();
      if (stopping) {
        finished.countDown();
      }
    }
  }
}
