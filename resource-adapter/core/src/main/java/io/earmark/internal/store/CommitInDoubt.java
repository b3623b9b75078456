package io.earmark.internal.store;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import java.util.UUID;

/** The connection broke during a commit. {@link Session#settle} finds out what happened. */
public final class CommitInDoubt extends EarmarkException {

  private static final long serialVersionUID = 1L;

  private final UUID lane;
  private final long batch;

  /** The doubt about one batch of one session. */
  public CommitInDoubt(UUID lane, long batch, Throwable cause) {
    super(ErrorCode.OUTCOME_UNKNOWN, "The connection broke during a commit.", cause);
    this.lane = lane;
    this.batch = batch;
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
