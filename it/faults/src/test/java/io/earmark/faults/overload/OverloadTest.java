package io.earmark.faults.overload;

import static io.earmark.faults.overload.Stock.STOCK;
import static io.earmark.faults.overload.Stock.assertFails;
import static io.earmark.faults.overload.Stock.assertSold;
import static io.earmark.faults.overload.Stock.await;
import static io.earmark.faults.overload.Stock.inBackground;
import static io.earmark.faults.overload.Stock.take;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.Caller;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.LeaseHandle;
import io.earmark.Standing;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Desk;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.engine.LeaseCalls;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.internal.postgres.PostgresStore;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The limits on what waits. The workers are held still, so each test can count. */
class OverloadTest {

  private static final int LIMIT = 4;
  private static final Duration PATIENT = Duration.ofMinutes(2);
  private static final Duration IMPATIENT = Duration.ofMillis(100);

  private final Database db = Stock.on(Postgres.shared());
  private final Brake brake = new Brake();
  private Engine engine;

  private void start(Duration timeout, int limit) {
    Settings settings = new Settings(timeout, PATIENT, limit);
    engine = Engine.start(brake.on(new PostgresStore(db::dataSource, settings)), settings);
  }

  @AfterEach
  void stop() {
    brake.release();
    engine.close();
  }

  private static List<CompletableFuture<?>> crowd(int size, Callable<?> call) {
    return Stream.<CompletableFuture<?>>generate(() -> inBackground(call)).limit(size).toList();
  }

  /** Waits until all but so many have been refused, and returns those. */
  private static List<CompletableFuture<?>> admitted(List<CompletableFuture<?>> calls, int count) {
    await().until(() -> calls.stream().filter(call -> !call.isDone()).count() <= count);
    for (CompletableFuture<?> call : calls) {
      if (call.isDone()) {
        assertThatThrownBy(call::join).hasMessageContainingAll("EM-404", "queueLimit");
      }
    }
    List<CompletableFuture<?>> waiting = calls.stream().filter(call -> !call.isDone()).toList();
    assertThat(waiting).hasSize(count);
    return waiting;
  }

  private Branch holding(int product) {
    Branch branch = engine.begin(null, PATIENT);
    branch.submit(take(product)).orThrow();
    return branch;
  }

  /** A call that needs no look-up, and a batch to itself. */
  private Standing release(UUID lease) {
    return new LeaseCalls(this::atDesk).release(new LeaseHandle(lease));
  }

  private <T> T atDesk(Function<Desk, T> call) {
    return call.apply(engine.desk(Caller.ANONYMOUS));
  }

  @Test
  void exactlyQueueLimitCallsWaitAndAsManyEndsOfTransactionsMore() {
    start(PATIENT, LIMIT);
    Branch early = holding(1);
    brake.stopAt("load");

    List<CompletableFuture<?>> waiting =
        admitted(crowd(30, () -> engine.submit(take(1)).orThrow()), LIMIT);
    List<CompletableFuture<?>> ends =
        admitted(crowd(30, () -> engine.end(Verb.ROLLBACK, UUID.randomUUID())), LIMIT);
    brake.release();

    waiting.forEach(CompletableFuture::join);
    ends.forEach(CompletableFuture::join);
    assertThat(early.end(Verb.COMMIT_ONE_PHASE, null)).isEqualTo(Verdict.DONE);
    assertSold(db, LIMIT + 1);
  }

  @Test
  void lookUpsHaveTheSameLimitAlsoWhileTheyPauseBetweenAttempts() {
    start(PATIENT, LIMIT);
    brake.at("read", OverloadTest::refuse);

    List<CompletableFuture<?>> waiting =
        admitted(crowd(30, () -> engine.read(STOCK, Key.of(1))), LIMIT);
    brake.release();

    waiting.forEach(CompletableFuture::join);
  }

  @Test
  void callsThatWaitForANewItemKeepTheirPlaces() {
    start(PATIENT, 2);
    brake.stopAt("createItems");
    List<CompletableFuture<?>> waiting = new ArrayList<>();
    for (int product : List.of(1, 2)) {
      waiting.add(inBackground(() -> engine.submit(take(product)).orThrow()));
      await().until(() -> brake.arrivals() == product);
    }

    assertFails(ErrorCode.OVERLOADED, engine::terminateVersions);
    brake.release();

    waiting.forEach(CompletableFuture::join);
    assertSold(db, 2);
  }

  @Test
  void rollbacksThatWaitInTheBackgroundKeepNoCallOut() {
    start(PATIENT, LIMIT);
    List<Branch> branches = Stream.generate(() -> holding(1)).limit(2 * LIMIT).toList();
    brake.stopAt("load");
    branches.forEach(Branch::abandon);

    List<CompletableFuture<?>> waiting =
        admitted(crowd(30, () -> engine.submit(take(1)).orThrow()), LIMIT);
    brake.release();

    waiting.forEach(CompletableFuture::join);
    assertSold(db, LIMIT);
  }

  @Test
  void aRequestThatTimesOutLeavesNothingBehind() {
    start(IMPATIENT, 1000);
    brake.stopAt("load");

    assertForgotten(UUID::toString, id -> engine.submit(take(1).withId(id)));
  }

  @Test
  void aRequestThatTimesOutWaitingForANewItemLeavesNothingBehind() {
    start(IMPATIENT, 1000);
    brake.stopAt("createItems");
    await().until(() -> timesOut(() -> engine.submit(take(1))) && brake.arrivals() == 2);

    assertForgotten(UUID::toString, id -> engine.submit(take(1).withId(id)));
  }

  @Test
  void aRequestForABatchToItselfThatTimesOutLeavesNothingBehind() {
    start(IMPATIENT, 1000);
    brake.stopAt("load");

    assertForgotten(id -> id, this::release);
  }

  @Test
  void aLookUpThatTimesOutLeavesNothingBehind() {
    start(IMPATIENT, 1000);
    brake.stopAt("branch");
    await().until(() -> timesOut(() -> engine.find("first")) && brake.arrivals() == 2);

    assertForgotten(UUID::toString, engine::find);
  }

  /** A worker keeps the call that it is stuck with, so those come first. */
  private <T> void assertForgotten(Function<UUID, T> token, Consumer<T> call) {
    await()
        .until(
            () ->
                timesOut(() -> call.accept(token.apply(UUID.randomUUID())))
                    && brake.arrivals() > 0);
    WeakReference<T> given = timedOut(token, call);

    await().until(() -> isCollected(given));
  }

  private static <T> WeakReference<T> timedOut(Function<UUID, T> token, Consumer<T> call) {
    T given = token.apply(UUID.randomUUID());
    assertThat(timesOut(() -> call.accept(given))).isTrue();
    return new WeakReference<>(given);
  }

  private static boolean timesOut(Runnable call) {
    assertThatThrownBy(call::run).hasMessageContaining("Gave up after 100ms");
    return true;
  }

  private static boolean isCollected(WeakReference<?> reference) {
    System.gc();
    return reference.refersTo(null);
  }

  @Test
  void aDatabaseThatRefusesIsNotStormed() {
    brake.at("open", OverloadTest::refuse);
    long begun = System.nanoTime();
    start(Duration.ofSeconds(1), 1000);

    for (CompletableFuture<?> call : crowd(200, () -> engine.read(STOCK, Key.of(1)))) {
      assertThatThrownBy(call::join).hasMessageContainingAll("EM-401", "Gave up after 1s");
    }

    // Each of three workers may try once in each pause, and five pauses are shorter than 100 ms.
    int attempts = brake.arrivals();
    long pauses = Duration.ofNanos(System.nanoTime() - begun).toMillis() / 100 + 6;
    assertThat(attempts).isBetween(1, (int) (3 * pauses));
  }

  @Test
  void aFaultInEveryBatchIsLoggedOnce() {
    start(PATIENT, LIMIT);
    try (Log log = new Log()) {
      brake.at(
          "load",
          () -> {
            throw new EarmarkException(ErrorCode.DATABASE_ERROR, "Permission denied.");
          });
      for (int i = 0; i < 20; i++) {
        assertFails(ErrorCode.DATABASE_ERROR, () -> engine.submit(take(1)));
      }

      assertThat(log.lines()).singleElement().asString().contains("A batch failed");
    }
  }

  @Test
  void aWorkerThatBreaksAnswersItsCallersAndGivesTheirPlacesBack() {
    start(PATIENT, 1);
    try (Log log = new Log()) {
      brake.at(
          "load",
          () -> {
            throw new StackOverflowError("planted");
          });
      for (int i = 0; i < 5; i++) {
        assertFails(ErrorCode.OUTCOME_UNKNOWN, () -> engine.submit(take(1)));
      }
      brake.release();

      engine.submit(take(1)).orThrow();
      assertThat(log.lines()).containsExactly("An Earmark worker failed, and goes on.");
    }
  }

  private static void refuse() {
    throw new EarmarkException(ErrorCode.UNAVAILABLE, "Refused.");
  }
}
