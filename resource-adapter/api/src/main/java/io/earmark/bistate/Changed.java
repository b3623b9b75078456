package io.earmark.bistate;

import java.io.Serializable;

/**
 * How many rows a statement has inserted, updated or deleted, over all outcomes.
 *
 * @param least the fewest in any outcome
 * @param most the most in any outcome
 */
public record Changed(long least, long most) implements Serializable {

  /** Whether the count is the same in every outcome. */
  public boolean isUnique() {
    return least == most;
  }
}
