package io.earmark.internal.engine;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Savepoint;
import io.earmark.internal.batch.Amend;
import io.earmark.internal.batch.Step;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.store.OwnConnection;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Sets and ends a branch's savepoints: in its tab, on its connection, and in the store. */
final class Savepoints {
  private final Branch branch;
  private final Tab tab;
  private final Steps steps;
  private final Binding binding;

  Savepoints(Branch branch, Tab tab, Steps steps, Binding binding) {
    this.branch = branch;
    this.tab = tab;
    this.steps = steps;
    this.binding = binding;
  }

  Savepoint set(@Nullable OwnConnection connection) {
    steps.requireAlive();
    int depth = tab.marks().size();
    if (depth == Tab.MAX_MARKS) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST,
          "A transaction has at most " + Tab.MAX_MARKS + " open savepoints. Release some.");
    }
    if (connection != null) {
      connection.savepoint(depth);
    }
    Tab.Mark mark = new Tab.Mark(connection);
    mark.steps = steps.count();
    tab.open(mark);
    return new Handle(mark);
  }

  /**
   * Before a vote. A commit spends all that has been drawn, also what was only kept for a
   * savepoint.
   */
  void releaseAll() {
    if (!tab.marks().isEmpty()) {
      amend(tab.end(tab.marks().get(0), true), branch.engine()::run);
    }
  }

  private void end(Tab.Mark mark, boolean kept) {
    steps.requireAlive();
    int depth = tab.marks().indexOf(mark);
    if (depth < 0) {
      throw new EarmarkException(
          ErrorCode.WRONG_TRANSACTION, "This savepoint has been released or rolled back already.");
    }
    steps.vital(
        "the end of a savepoint",
        () -> {
          binding.end(tab.marks(), depth, kept);
          binding.present(kept ? List.of() : branch.stance().sources());
          if (!kept) {
            branch.biState().rewind(mark);
          }
          amend(tab.end(mark, kept), command -> steps.await(command, Duration.ZERO));
        });
  }

  private void amend(Tab.Undo undo, Consumer<Amend> send) {
    if (!undo.isEmpty()) {
      Set<ItemId> items = new HashSet<>(undo.pins());
      items.addAll(undo.changes().keySet());
      Step step = new Step(null, steps.count(), Map.of(), null, tab.keep(items), false, null);
      send.accept(
          new Amend(
              undo.changes(),
              undo.pins(),
              undo.ids(),
              undo.rewound(),
              null,
              step,
              branch.stance()));
      steps.granted();
    }
  }

  /** Its calls take their turn with the branch's. */
  private final class Handle implements Savepoint {
    private final Tab.Mark mark;

    Handle(Tab.Mark mark) {
      this.mark = mark;
    }

    @Override
    public void rollback() {
      synchronized (branch) {
        end(mark, false);
      }
    }

    @Override
    public void release() {
      endIfOpen(true);
    }

    @Override
    public void close() {
      endIfOpen(false);
    }

    private void endIfOpen(boolean kept) {
      synchronized (branch) {
        if (tab.marks().contains(mark) && steps.doomed().isEmpty()) {
          end(mark, kept);
        }
      }
    }
  }
}
