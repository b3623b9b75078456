package io.earmark.simulator.twin;

import io.earmark.EarmarkException;
import io.earmark.internal.store.Changes;
import io.earmark.internal.store.CommitInDoubt;
import io.earmark.internal.store.CommitMark;
import io.earmark.internal.store.Session;
import io.earmark.simulator.schedule.Scheduler;
import io.earmark.simulator.store.Backend;
import io.earmark.simulator.store.Marker;
import io.earmark.simulator.store.SimulatedDatabase;
import io.earmark.simulator.store.Writer;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import javax.sql.DataSource;

/**
 * Repeats each call to the simulated database on PostgreSQL, at the same moment by its clock, and
 * fails the run at the first answer that differs. No task waits for a lock meanwhile, so the two
 * always have the same locks.
 */
public final class Mirror implements Backend, AutoCloseable {
  private final Scheduler scheduler;
  private final SimulatedDatabase simulated;
  private final PostgresBackend real;
  private final Deque<Session> spare = new ArrayDeque<>();
  private final Consumer<String> tally;

  public Mirror(
      Scheduler scheduler, SimulatedDatabase simulated, DataSource twin, Consumer<String> tally) {
    this.scheduler = scheduler;
    this.simulated = simulated;
    this.real = new PostgresBackend(twin);
    this.tally = tally;
    simulated.neverWait();
  }

  public Session open(Session one) {
    return new MirroredSession(this, one, spare.isEmpty() ? real.open() : spare.pop());
  }

  void giveBack(Session session) {
    session.save(new Changes());
    spare.push(session);
  }

  @Override
  public void insert(String key, long stored, long min, long max) {
    simulated.insert(key, stored, min, max);
    real.insert(key, stored, min, max);
  }

  @Override
  public Writer writer(String key) {
    Writer one = simulated.writer(key);
    Writer other = real.writer(key);
    return new Writer() {
      @Override
      public void rename() {
        run("rename", one, other, Writer::rename);
      }

      @Override
      public boolean add(long delta) {
        return ask("add", one, other, writer -> writer.add(delta));
      }

      @Override
      public void commit() {
        run("commit", one, other, Writer::commit);
      }

      @Override
      public void close() {
        one.close();
        other.close();
      }
    };
  }

  @Override
  public Marker marker() {
    Marker one = simulated.marker();
    Marker other = real.marker();
    return new Marker() {
      @Override
      public CommitMark.Result mark(CommitMark mark) {
        return ask("mark", one, other, marker -> marker.mark(mark));
      }

      @Override
      public void commit() {
        run("commit", one, other, Marker::commit);
      }

      @Override
      public void close() {
        one.close();
        other.close();
      }
    };
  }

  private <S> void run(String what, S one, S other, Consumer<S> call) {
    ask(
        what,
        one,
        other,
        side -> {
          call.accept(side);
          return true;
        });
  }

  <S, T> T ask(String what, S one, S other, Function<S, T> call) {
    return compare(what, () -> call.apply(one), () -> call.apply(other));
  }

  /** Returns or throws what the simulated side did. */
  <T> T compare(String what, Supplier<T> one, Supplier<T> other) {
    Answer<T> first = Answer.of(one);
    real.setClock(simulated.clock());
    String expected = Answer.of(other).toString();
    tally.accept("compared: " + what + (first.error() == null ? "" : ", failing"));
    String got = first.toString();
    if (!got.equals(expected)) {
      int from = Math.max(Arrays.mismatch(got.toCharArray(), expected.toCharArray()) - 300, 0);
      scheduler.fail(
          new AssertionError(
              "The stores differ in %s.%n simulated: %s%nPostgreSQL: %s"
                  .formatted(what, got.substring(from), expected.substring(from))));
    }
    if (first.error() != null) {
      throw first.error();
    }
    return first.result();
  }

  private record Answer<T>(T result, RuntimeException error) {
    static <T> Answer<T> of(Supplier<T> call) {
      try {
        return new Answer<>(call.get(), null);
      } catch (EarmarkException e) {
        return new Answer<>(null, e);
      }
    }

    @Override
    public String toString() {
      Throwable cause = error instanceof CommitInDoubt doubt ? doubt.failure() : error;
      return cause instanceof EarmarkException known
          ? known.code().name()
          : cause == null ? Canon.of(result) : cause.toString();
    }
  }

  @Override
  public void close() {
    real.close();
  }
}
