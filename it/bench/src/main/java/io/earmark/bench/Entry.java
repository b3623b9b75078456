package io.earmark.bench;

import io.earmark.Change;
import io.earmark.Escrow;
import io.earmark.Outcome;
import io.earmark.Request;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntSupplier;

/** The contenders of {@link HotRow} by name, in the order in which they run. */
enum Entry {
  NO_CONTENTION,
  NO_CONTENTION_XA,
  ROW_LOCK,
  ROW_LOCK_XA,
  OPTIMISTIC,
  UPDATE_LAST,
  ONE_STATEMENT,
  SKIP_LOCKED,
  EARMARK_XA,
  EARMARK_LOCAL,
  EARMARK_TWO_SERVERS,
  ROW_LOCK_ALONE,
  EARMARK_ALONE,
  EARMARK_BULK,
  EARMARK_BULK_IDS;

  private static final int BULK = 250;

  /** Whether it only ever sells the first product. */
  boolean needsOneItem() {
    return this == SKIP_LOCKED || compareTo(ROW_LOCK_ALONE) >= 0;
  }

  Contender.Named named() {
    return new Contender.Named(
        toString(), compareTo(EARMARK_XA) < 0 ? rival() : other(), compareTo(EARMARK_ALONE) < 0);
  }

  private Contender.Starter rival() {
    return switch (this) {
      case NO_CONTENTION -> Rivals::noContention;
      case NO_CONTENTION_XA -> floor -> Rivals.inTwoPhases(floor, false);
      case ROW_LOCK -> Rivals::rowLock;
      case ROW_LOCK_XA -> floor -> Rivals.inTwoPhases(floor, true);
      case OPTIMISTIC -> Rivals::optimistic;
      case UPDATE_LAST -> Rivals::updateLast;
      case ONE_STATEMENT -> Rivals::oneStatement;
      default -> SkipLocked::new;
    };
  }

  private Contender.Starter other() {
    return switch (this) {
      case EARMARK_XA -> floor -> ordering(floor, OnEarmark.Mode.XA);
      case EARMARK_LOCAL -> floor -> ordering(floor, OnEarmark.Mode.LOCAL);
      case EARMARK_TWO_SERVERS -> floor -> ordering(floor, OnEarmark.Mode.LOCAL_TWICE);
      case ROW_LOCK_ALONE -> Rivals::rowLockAlone;
      case EARMARK_ALONE -> Entry::alone;
      default -> floor -> inBulk(floor, this == EARMARK_BULK_IDS);
    };
  }

  private static Contender ordering(Floor floor, OnEarmark.Mode mode) throws Exception {
    return new OnEarmark(
        floor,
        mode,
        Shop.GOVERN,
        (client, earmark, container) -> {
          Escrow stock = earmark.escrow(Stockroom.STOCK);
          IntSupplier demand = floor.workload.demand(client);
          return container.inTransaction(
              () -> {
                int product = demand.getAsInt();
                stock.take(product, 1);
                floor.workload.doWork();
                container.till().update(Shop.RECORD, product);
              });
        });
  }

  private static Contender alone(Floor floor) throws Exception {
    OnEarmark.Script script =
        (client, earmark, container) ->
            () -> {
              earmark.escrow(Stockroom.STOCK).take(Shop.HOT_PRODUCT, 1);
              floor.workload.doWork();
            };
    return new OnEarmark(floor, OnEarmark.Mode.XA, Shop.GOVERN, script).unrecorded(1);
  }

  private static Contender inBulk(Floor floor, boolean withIds) throws Exception {
    AtomicLong ids = new AtomicLong();
    OnEarmark.Script script =
        (client, earmark, container) ->
            () -> {
              List<Request> requests = new ArrayList<>(BULK);
              for (int i = 0; i < BULK; i++) {
                Request request = Request.of(Change.take(Stockroom.STOCK, Shop.HOT_PRODUCT, 1));
                requests.add(withIds ? request.withId("sale " + ids.incrementAndGet()) : request);
              }
              List<CompletableFuture<Outcome>> results = earmark.commitAll(requests);
              // From the last, so that the thread is woken once.
              for (int i = BULK - 1; i >= 0; i--) {
                results.get(i).get().orThrow();
              }
              floor.workload.doWork();
            };
    return new OnEarmark(floor, OnEarmark.Mode.XA, Shop.GOVERN, script).unrecorded(BULK);
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
