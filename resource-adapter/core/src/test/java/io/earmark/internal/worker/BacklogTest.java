package io.earmark.internal.worker;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import io.earmark.internal.batch.CatchUp;
import io.earmark.internal.config.Settings;
import io.earmark.internal.escrow.ItemId;
import java.time.Duration;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class BacklogTest {

  private static final Duration MINUTE = Duration.ofMinutes(1);

  private static Ticket<?> ticket() {
    return new Ticket<>(new CatchUp(Set.of(), Set.of(), false), Duration.ZERO, MINUTE);
  }

  private static Ticket<?> on(String key) {
    return new Ticket<>(
        new CatchUp(Set.of(new ItemId(1, key)), Set.of(), false), Duration.ZERO, MINUTE);
  }

  @Test
  void aTicketWaitsForTheEndOfAnotherWorkersBatchOnItsItem() {
    Courtesy courtesy = new Courtesy(MINUTE);
    Ticket<?> sharing = on("A");
    long now = sharing.start();
    Courtesy.Batch batch = courtesy.begin(Set.of(new ItemId(1, "A")), now);
    List<Ticket<?>> ready = new ArrayList<>();

    assertThat(courtesy.keeps(sharing, now)).isTrue();
    assertThat(courtesy.keeps(on("B"), now)).isFalse();
    assertThat(courtesy.keeps(on("A"), now + MINUTE.toNanos())).as("an old ticket").isFalse();
    courtesy.giveUp(now, false, ready);
    assertThat(ready).isEmpty();
    courtesy.end(batch, ready);
    assertThat(ready).containsExactly(sharing);
  }

  @Test
  void theBatcherDoesNotWaitForABatchThatIsStuck() {
    Backlog backlog = new Backlog(new Settings(MINUTE, MINUTE, 10));
    Ticket<?> sharing = on("A");

    List<Ticket<?>> served =
        backlog.beside(
            List.of(on("A")),
            () -> {
              backlog.add(sharing);
              return assertDoesNotThrow(() -> backlog.nextBatch(MINUTE));
            });

    assertThat(served).containsExactly(sharing);
  }

  @Test
  void aRefusalDoesNotWaitForTheQueuesLock() {
    Backlog backlog = new Backlog(new Settings(MINUTE, MINUTE, 1));
    backlog.add(ticket());
    List<Throwable> refusals = new ArrayList<>();

    // The backlog reads this list under its lock, so the other thread calls while that is held.
    backlog.park(
        new AbstractList<>() {
          @Override
          public int size() {
            refusals.add(
                CompletableFuture.supplyAsync(
                        () -> catchThrowable(() -> backlog.add(ticket())),
                        task -> new Thread(task).start())
                    .orTimeout(30, TimeUnit.SECONDS)
                    .join());
            return 0;
          }

          @Override
          public Ticket<?> get(int index) {
            throw new IndexOutOfBoundsException(index);
          }
        });

    assertThat(refusals)
        .isNotEmpty()
        .allSatisfy(refusal -> assertThat(refusal).hasMessageStartingWith("EM-404"));
  }
}
