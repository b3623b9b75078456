package io.earmark.internal.postgres;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.ErrorCode;
import io.earmark.RefusedException;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.owner.Verb;
import io.earmark.multiversion.VersionedRow;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Clients of two engines run random transactions on a few rows. The seed fixes what each attempts,
 * and the scheduler how they interleave, so a failure prints the whole history.
 *
 * <p>The only failure that a client accepts is the loss of a write lock. A time-out or a rejected
 * read fails the test. For a longer run, set {@code earmark.history.rounds}.
 */
class SeededHistoryTest {
  @RegisterExtension static final Stage STAGE = new Stage();

  private static final int ROUNDS = Integer.getInteger("earmark.history.rounds", 1);
  private static final int CLIENTS = 6;
  private static final int TRANSACTIONS = 20;
  private static final List<String> ROWS = List.of("x", "y", "z", "m", "n", "o");

  private final Queue<CompletableFuture<Boolean>> terminations = new ConcurrentLinkedQueue<>();
  private final AtomicInteger commits = new AtomicInteger();
  private final AtomicInteger losses = new AtomicInteger();
  private final AtomicInteger earlyReads = new AtomicInteger();

  @ParameterizedTest(name = "{0} versions, seed {1}")
  @CsvSource({"two, 1", "two, 2", "many, 3", "many, 4"})
  void everyHistoryIsSerializableAndEveryWaitEnds(String table, long seed) {
    Random seeds = new Random(seed);
    for (int round = 0; round < ROUNDS; round++) {
      History history = STAGE.history(table);
      List<CompletableFuture<Boolean>> clients = new ArrayList<>();
      for (int client = 0; client < CLIENTS; client++) {
        int first = 1 + client * TRANSACTIONS;
        long[] plans = seeds.longs(TRANSACTIONS).toArray();
        clients.add(Shop.inBackground(() -> client(history, first, plans)));
      }
      clients.forEach(client -> client.orTimeout(90, SECONDS).join());
      terminations.forEach(termination -> termination.orTimeout(30, SECONDS).join());

      history.check();
    }

    assertThat(commits).as("commits").hasValueGreaterThan(TRANSACTIONS);
    assertThat(losses).as("losses").hasPositiveValue();
    assertThat(earlyReads).as("reads of versions that had not terminated").hasPositiveValue();
  }

  private boolean client(History history, int first, long[] plans) {
    for (int i = 0; i < plans.length; i++) {
      Random random = new Random(plans[i]);
      Witness who = history.begin(first + i);
      boolean alive = true;
      for (int steps = 2 + random.nextInt(3); alive && steps > 0; steps--) {
        alive = step(who, history.key(ROWS.get(random.nextInt(ROWS.size()))), random.nextInt(12));
      }
      if (alive) {
        end(who, history.engine(first + i + 1), random);
      } else {
        losses.incrementAndGet();
        who.branch.end(Verb.ROLLBACK, null);
      }
    }
    return true;
  }

  /** Returns false if the transaction has lost. */
  private boolean step(Witness who, String key, int choice) {
    if (choice < 7) {
      if (who.read(key).filter(row -> row.state() == VersionedRow.State.COMMITTED).isPresent()) {
        earlyReads.incrementAndGet();
      }
    }
    try {
      switch (choice) {
        case 5, 6, 7 -> who.update(key);
        case 8 -> who.readForUpdate(key).ifPresent(unused -> who.update(key));
        case 9, 10 -> who.insert(key);
        case 11 -> who.delete(key);
        default -> {}
      }
      return true;
    } catch (RefusedException e) {
      if (e.code() != ErrorCode.LOST) {
        throw e;
      }
      return false;
    }
  }

  private void end(Witness who, Engine other, Random random) {
    Branch branch = who.branch;
    UUID withheld = random.nextInt(4) == 0 ? branch.withholdTermination() : null;
    boolean prepared = random.nextInt(3) == 0;
    if (prepared) {
      Shop.prepare(branch);
    }
    if (random.nextInt(7) == 0) {
      Shop.rollBack(branch);
      return;
    }
    who.committed(
        prepared ? other.end(Verb.COMMIT, branch.id()) : branch.end(Verb.COMMIT_ONE_PHASE, null));
    commits.incrementAndGet();
    if (withheld != null) {
      // Not on this client's thread, whose next transaction may have to wait for the termination.
      terminations.add(
          CompletableFuture.supplyAsync(
              () -> other.terminate(withheld),
              CompletableFuture.delayedExecutor(random.nextInt(40), MILLISECONDS)));
    }
  }
}
