package io.earmark.internal.store;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import java.util.UUID;

/**
 * Something failed when a commit may have been on its way. {@link Session#settle} finds out what
 * happened.
 */
public final class CommitInDoubt extends EarmarkException {

  private static final long serialVersionUID = 1L;

  private final UUID lane;
  private final long batch;

  /** The doubt about one batch of one session. */
  public CommitInDoubt(UUID lane, long batch, RuntimeException cause) {
    super(ErrorCode.OUTCOME_UNKNOWN, "A batch failed during its commit.", cause);
    this.lane = lane;
    this.batch = batch;
  }

  /** The failure itself. */
  public RuntimeException failure() {
    return (RuntimeException) requireNonNull(getCause());
  }

  /** The session's name in the store. */
  public UUID lane() {
    return lane;
  }

  /** The batch's number within that session. */
  public long batch() {
    return batch;
  }
}
