package io.earmark.internal.multiversion;

import io.earmark.internal.escrow.ItemId;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One step's lock on a row or on a value of a unique key, and the version that the step wrote.
 *
 * @param by whose it is
 * @param item what it is on
 * @param step which of that transaction's steps took it
 * @param writes whether it is a write or verified lock, and not a read lock
 * @param op what the step did; null if it only locked
 * @param image the row that it left, each column as text
 * @param refs how many more rows refer to a key's value by this step
 */
public record Lock(
    Party by,
    ItemId item,
    int step,
    boolean writes,
    @Nullable Op op,
    @Nullable Map<String, @Nullable String> image,
    int refs) {
  /** What a write does to a row. A key's value is taken by an insert, and freed by a delete. */
  public enum Op {
    INSERT,
    UPDATE,
    DELETE
  }

  /** A lock with no version, for a transaction's latest step. */
  public static Lock bare(Party by, ItemId item, boolean writes) {
    return new Lock(by, item, by.steps(), writes, null, null, 0);
  }

  /** Its kind, in the paper's words. */
  public String describe() {
    return !writes ? "a read lock" : by.committed() ? "a verified lock" : "a write lock";
  }
}
