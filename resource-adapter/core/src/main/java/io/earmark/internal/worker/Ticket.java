package io.earmark.internal.worker;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.batch.Command;
import io.earmark.internal.batch.Ledger;
import io.earmark.internal.batch.Patience;
import io.earmark.internal.batch.Reply;
import io.earmark.internal.config.Durations;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.store.Wanted;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A command on its way through the batcher, and its caller's end of the wait.
 *
 * <p>A caller whose time is up may walk away from a ticket that no batch is writing, and then knows
 * that nothing happened. That is the one race, and {@code phase} settles it.
 *
 * <p>It has a place in a {@link Room} from its admission until its result, wherever it is
 * meanwhile, and gives that up before its caller hears.
 *
 * @param <R> the command's result
 */
public final class Ticket<R> {

  private enum Phase {
    WAITING,
    WRITING,
    ABANDONED
  }

  private static final long WRITING_POLL = TimeUnit.MILLISECONDS.toNanos(5);

  private final Command<R> command;
  private final long start = System.nanoTime();
  private final long waitUntil;
  private final long contestUntil;
  private final long timeout;
  private final int size;
  private volatile boolean solitary;
  private volatile boolean queued;
  private final CompletableFuture<R> result = new CompletableFuture<>();
  private final AtomicReference<Phase> phase = new AtomicReference<>(Phase.WAITING);
  private volatile @Nullable EarmarkException trouble;
  private volatile @Nullable EarmarkException cancellation;
  private volatile Reply.@Nullable Later<R> obstacle;

  /** The items on which its role has met claims; null until it has met any claim. */
  private volatile @Nullable Set<ItemId> contested;

  private final AtomicReference<@Nullable Room> room = new AtomicReference<>();
  private volatile Consumer<Ticket<?>> dequeue = ticket -> {};

  // These belong to whichever worker has the ticket, or to the backlog under its lock.
  private @Nullable Reply<R> reply;
  int tries;
  long notBefore;
  long lastQueued = start;
  boolean alone;

  Ticket(Command<R> command, Duration maxWait, Duration timeout) {
    this.command = command;
    this.waitUntil = start + maxWait.toNanos();
    this.contestUntil = start + Math.max(maxWait.toNanos(), command.longestWait().toNanos());
    this.solitary = command.solitary();
    this.alone = solitary;
    this.timeout = timeout.toNanos();
    this.size = command.items().size();
  }

  /** Takes a place, or refuses. If its caller walks away, it is passed to {@code dequeue}. */
  void admit(Room into, Consumer<Ticket<?>> dequeue) {
    into.enter(command.goesFirst());
    room.set(into);
    this.dequeue = dequeue;
  }

  private void leaveRoom() {
    Room left = room.getAndSet(null);
    if (left != null) {
      left.leave();
    }
  }

  Command<R> command() {
    return command;
  }

  long start() {
    return start;
  }

  /** Whether it needs a batch to itself, away from the batcher. */
  boolean solitary() {
    return solitary;
  }

  long deadline() {
    return answerBy() + timeout;
  }

  private long answerBy() {
    return contested == null && !queued ? waitUntil : contestUntil;
  }

  int size() {
    return size;
  }

  /** Whether nobody wants it any more. */
  boolean stale(long now) {
    return result.isDone() || phase.get() == Phase.ABANDONED || now - deadline() > 0;
  }

  /** Ends it if it is stale, and says so. For a ticket that no queue and no batch has. */
  boolean expire(long now) {
    if (!stale(now)) {
      return false;
    }
    if (phase.compareAndSet(Phase.WAITING, Phase.ABANDONED)) {
      fail(timedOut());
    }
    return true;
  }

  /** What the latest batch found in its way. */
  Reply.@Nullable Later<R> obstacle() {
    return obstacle;
  }

  void expectLock(ItemId item, String reason) {
    obstacle = new Reply.Later<>(Reply.Obstacle.LOCKED_ITEM, List.of(item), reason);
  }

  /** Whether its latest batch failed for another reason than a lock, and so perhaps at once. */
  boolean isTroubled() {
    EarmarkException failure = trouble;
    return failure != null && failure.code() != ErrorCode.BUSY;
  }

  void want(Wanted wanted) {
    command.want(wanted);
    Set<ItemId> items = contested;
    if (items != null) {
      wanted.inquiry().contested().addAll(items);
    }
  }

  /** Takes it for a batch that is about to write. False if its caller has gone. */
  boolean claim() {
    return phase.compareAndSet(Phase.WAITING, Phase.WRITING);
  }

  void decide(Ledger ledger, long now) {
    Duration waited = Duration.ofNanos(now - start);
    reply =
        command.decide(
            ledger,
            new Patience(
                waited, now - waitUntil < 0, now - answerBy() < timeout / 2, contested != null));
  }

  /** Passes on what a committed batch decided. False if it must go round again. */
  boolean deliver() {
    if (reply instanceof Reply.Done<R> done) {
      leaveRoom();
      result.complete(done.result());
    } else if (reply instanceof Reply.Failed<R> failed) {
      fail(failed.error());
    } else if (reply instanceof Reply.Later<R> later) {
      obstacle = later;
      queued |= later.obstacle() == Reply.Obstacle.QUEUED;
      if (later.obstacle() == Reply.Obstacle.CONTESTED) {
        // Reading all the claims on an item can be slow, and other items must not wait for that.
        contested = Set.copyOf(later.items());
        solitary = true;
        alone = true;
      }
      release(null);
    }
    return result.isDone();
  }

  /** Lets go of it after a batch that did nothing for it, because of this failure if any. */
  void release(@Nullable EarmarkException failure) {
    trouble = failure;
    phase.compareAndSet(Phase.WRITING, Phase.WAITING);
    cancelIfAsked();
  }

  /**
   * Ends the wait with this error as soon as it is certain that no batch has done anything for it.
   */
  public void cancel(EarmarkException error) {
    cancellation = error;
    cancelIfAsked();
  }

  private void cancelIfAsked() {
    EarmarkException error = cancellation;
    if (error != null) {
      walkAway(() -> error);
    }
  }

  private void walkAway(Supplier<EarmarkException> error) {
    if (phase.compareAndSet(Phase.WAITING, Phase.ABANDONED)) {
      dequeue.accept(this);
      fail(error.get());
    }
  }

  void fail(EarmarkException error) {
    leaveRoom();
    result.completeExceptionally(error);
  }

  /**
   * Waits for the result: until the deadline, and one more time-out if a batch is then writing it.
   * An interrupt ends the wait early only for a request, never for the end of a transaction.
   */
  public R await() {
    boolean interrupted = false;
    try {
      while (true) {
        long left = deadline() - System.nanoTime();
        boolean leaving = left <= 0 || (interrupted && !command.goesFirst());
        if (leaving) {
          leave(left);
        }
        try {
          return result.get(leaving ? WRITING_POLL : left, TimeUnit.NANOSECONDS);
        } catch (InterruptedException | TimeoutException e) {
          interrupted |= e instanceof InterruptedException;
        } catch (ExecutionException e) {
          throw Failures.here(e);
        }
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  /** For a caller that does not wait: whether {@link #await} would return at once. */
  boolean hasEnded(long now) {
    if (!result.isDone() && deadline() - now <= 0) {
      leave(deadline() - now);
    }
    return result.isDone();
  }

  private void leave(long left) {
    walkAway(left <= 0 ? this::timedOut : Failures::interrupted);
    if (left + timeout <= 0 && phase.get() == Phase.WRITING) {
      fail(Failures.outcomeUnknown(trouble));
    }
  }

  private EarmarkException timedOut() {
    Duration waited = Duration.ofNanos(deadline() - start);
    EarmarkException failure = trouble;
    Reply.Later<R> later = obstacle;
    if (later != null && (failure == null || failure.code() == ErrorCode.BUSY)) {
      return new EarmarkException(
          ErrorCode.BUSY,
          "Gave up after " + Durations.format(waited) + ": " + later.reason() + ".");
    }
    return Failures.gaveUp(waited, failure);
  }
}
