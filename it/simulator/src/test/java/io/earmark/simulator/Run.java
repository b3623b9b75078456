package io.earmark.simulator;

import javax.sql.DataSource;

/**
 * What to simulate.
 *
 * @param operations after how many the faults stop
 * @param twin if not null, a database from {@code Twins} that must agree with the simulated store
 *     in every answer
 */
public record Run(long seed, int operations, boolean tracing, DataSource twin) {
  public static Run of(long seed) {
    return new Run(seed, 2000, false, null);
  }

  Run traced() {
    return new Run(seed, operations, true, twin);
  }
}
