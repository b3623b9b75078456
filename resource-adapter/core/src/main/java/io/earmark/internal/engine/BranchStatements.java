package io.earmark.internal.engine;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.bistate.Answer;
import io.earmark.bistate.Changed;
import io.earmark.internal.batch.Doomed;
import io.earmark.internal.store.ConditionalRows;
import io.earmark.internal.store.ConditionalRows.Attempt;
import io.earmark.internal.store.ConditionalRows.Sql;
import io.earmark.internal.store.ConditionalRows.Turn;
import io.earmark.internal.store.ConditionalRows.Wish;
import java.time.Duration;
import java.util.List;
import java.util.function.BiFunction;

/** A branch's statements on bi-state tables. They take their turn with its other calls. */
final class BranchStatements {
  private final Branch branch;
  private final Tab tab;
  private final Steps steps;

  /** The step of its latest write that still stands, or none. */
  private int wroteAt = -1;

  private volatile boolean used;
  private volatile boolean wrote;

  BranchStatements(Branch branch, Tab tab, Steps steps) {
    this.branch = branch;
    this.tab = tab;
    this.steps = steps;
  }

  Changed execute(Sql sql, boolean unique, Duration maxWait) {
    synchronized (branch) {
      Changed changed =
          step(latestSavepoint(), maxWait, (rows, turn) -> rows.execute(sql, unique, turn));
      if (changed.most() > 0) {
        wroteAt = steps.count() - 1;
        wrote = true;
      }
      return changed;
    }
  }

  Answer query(Sql sql, Wish wish, Duration maxWait) {
    synchronized (branch) {
      return step(latestSavepoint(), maxWait, (rows, turn) -> rows.query(sql, wish, turn));
    }
  }

  /** Undoes its writes since a savepoint. Their locks stay. */
  void rewind(Tab.Mark mark) {
    if (wroteAt >= mark.steps) {
      step(mark.steps, Duration.ZERO, ConditionalRows::rewind);
      wroteAt = mark.steps - 1;
    }
  }

  /** After a vote or an end, whatever came of it. */
  void letGo() {
    if (used) {
      branch.engine().unvoted().remove(branch.id());
    }
  }

  /** After an end. It never fails. */
  void terminate() {
    letGo();
    if (wrote) {
      branch.engine().terminateRows();
    }
  }

  private int latestSavepoint() {
    List<Tab.Mark> marks = tab.marks();
    return marks.isEmpty() ? 0 : marks.get(marks.size() - 1).steps;
  }

  private <T> T step(
      int savepoint, Duration maxWait, BiFunction<ConditionalRows, Turn, Attempt<T>> call) {
    branch.introduce();
    Engine engine = branch.engine();
    used = true;
    engine.unvoted().add(branch.id());
    Turn turn = new Turn(branch.id(), steps.count(), savepoint, engine.newId());
    T result =
        new Attempts(engine, maxWait, steps::requireAlive)
            .make(
                () -> {
                  try {
                    return engine.call(session -> call.apply(session.biState(), turn));
                  } catch (EarmarkException e) {
                    doomAfter(e);
                    throw e;
                  }
                });
    steps.granted();
    tab.usedBiState();
    return result;
  }

  private void doomAfter(EarmarkException e) {
    if (e instanceof Doomed doomed) {
      steps.doom(doomed.why());
    } else if (e.code() == ErrorCode.LOST) {
      steps.doom("it was in a deadlock");
    } else if (!e.code().isRefusal()
        && !e.code().isBadInput()
        && e.code() != ErrorCode.NO_GUARDS
        && e.code() != ErrorCode.OVERLOADED) {
      steps.doom("the outcome of one of its statements is unknown");
    }
  }
}
