package io.earmark.change;

import io.earmark.Cell;
import java.math.BigDecimal;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A function that change sets can have run on today's values. It is run more than once, first to
 * learn which cells to lock, so it must have no effect but on its {@link Cells}.
 */
@FunctionalInterface
public interface Replayable {
  /**
   * Runs it.
   *
   * @param input the client's, and not to be trusted
   */
  void run(Cells cells, Map<String, @Nullable Object> input);

  /**
   * The numeric cells of any table, offered or not. Nobody else changes one until the transaction
   * ends.
   */
  interface Cells {
    /** A cell's value, with the changes so far. */
    BigDecimal get(Cell cell);

    /** Changes a cell. A value that is finer than its column's scale is an error. */
    void set(Cell cell, BigDecimal value);

    /** What to throw to refuse the change set. The client is told the reason. */
    RuntimeException refuse(String reason);
  }
}
