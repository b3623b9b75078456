package io.earmark.internal.worker;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.earmark.internal.batch.CatchUp;
import io.earmark.internal.config.Settings;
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
