package io.earmark.internal.worker;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.batch.Ledger;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.store.Changes;
import io.earmark.internal.store.CommitInDoubt;
import io.earmark.internal.store.Session;
import io.earmark.internal.store.Wanted;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * Runs one batch: load, decide, save, and only then reply.
 *
 * <p>A batch that fails has changed nothing, so its tickets can go round again. One that breaks off
 * during its commit is settled first. One that fails for an unknown reason may have been poisoned
 * by a single ticket, so each then goes alone, and without termination.
 */
final class BatchRunner {

  private static final Logger LOG = System.getLogger("io.earmark");
  private static final long SETTLE_PAUSE = TimeUnit.MILLISECONDS.toNanos(50);

  /**
   * What is left to do.
   *
   * @param again tickets that need another batch
   * @param owed whether claims or versions were left for the sweeper
   */
  record Rest(List<Ticket<?>> again, boolean owed) {}

  private final Link link;
  private final BooleanSupplier running;
  private final Complaint poisoned =
      new Complaint(Level.WARNING, "A batch failed; its requests will be tried one by one.");

  BatchRunner(Link link, BooleanSupplier running) {
    this.link = link;
    this.running = running;
  }

  Rest run(List<Ticket<?>> batch, List<ItemId> queueFor, int dueLimit) {
    try {
      return attempt(batch, queueFor, dueLimit);
    } catch (RuntimeException | Error e) {
      // Each ticket must end, or its place would stay taken.
      batch.forEach(ticket -> ticket.fail(Failures.brokeOff(e)));
      throw e;
    }
  }

  private Rest attempt(List<Ticket<?>> batch, List<ItemId> queueFor, int dueLimit) {
    List<Ticket<?>> claimed = new ArrayList<>();
    boolean owed;
    try {
      owed = link.use(session -> transact(session, batch, new Wanted(queueFor, dueLimit), claimed));
    } catch (CommitInDoubt doubt) {
      Optional<Boolean> committed = settle(doubt, batch);
      if (committed.isEmpty()) {
        claimed.forEach(ticket -> ticket.fail(Failures.outcomeUnknown(doubt.getCause())));
        return new Rest(List.of(), true);
      }
      if (!committed.get()) {
        return failed(batch, Failures.of(doubt.failure()));
      }
      owed = true;
    } catch (EarmarkException e) {
      return failed(batch, e);
    }
    claimed.removeIf(Ticket::deliver);
    return new Rest(claimed, owed);
  }

  private static boolean transact(
      Session session, List<Ticket<?>> batch, Wanted wanted, List<Ticket<?>> claimed) {
    batch.forEach(ticket -> ticket.want(wanted));
    Ledger ledger = new Ledger(session.load(wanted));
    batch.stream().filter(Ticket::claim).forEach(claimed::add);

    long now = System.nanoTime();
    claimed.stream().filter(t -> t.command().goesFirst()).forEach(t -> t.decide(ledger, now));
    ledger.catchUp();
    claimed.stream().filter(t -> !t.command().goesFirst()).forEach(t -> t.decide(ledger, now));

    Changes changes = ledger.close(!batch.get(0).alone);
    if (wanted.dueLimit() < Wanted.MANY_DUE) {
      changes.putOffClearances();
    }
    boolean terminated = session.save(changes);
    return !terminated || changes.leavesWork();
  }

  /** Whether the batch committed; empty if the database stayed away until every deadline. */
  private Optional<Boolean> settle(CommitInDoubt doubt, List<Ticket<?>> batch) {
    do {
      try {
        return Optional.of(link.use(session -> session.settle(doubt)));
      } catch (EarmarkException e) {
        LOG.log(Level.DEBUG, "Cannot yet tell whether a batch committed.", e);
        LockSupport.parkNanos(SETTLE_PAUSE);
      }
    } while (running.getAsBoolean() && !batch.stream().allMatch(t -> t.stale(System.nanoTime())));
    return Optional.empty();
  }

  private Rest failed(List<Ticket<?>> batch, EarmarkException failure) {
    boolean suspect = failure.code() == ErrorCode.DATABASE_ERROR && !batch.get(0).alone;
    if (!suspect && !Failures.passing(failure)) {
      batch.forEach(ticket -> ticket.fail(failure));
      return new Rest(List.of(), false);
    }
    if (suspect) {
      poisoned.make(failure);
    }
    for (Ticket<?> ticket : batch) {
      ticket.alone |= suspect;
      ticket.release(failure);
    }
    return new Rest(batch, false);
  }
}
