package io.earmark.internal.store;

import java.util.UUID;

/**
 * A branch's vote, to be written in the application's own transaction, whose commit is then the
 * branch's too.
 *
 * @param branch which branch
 * @param secret what proves that the mark comes from the branch's server
 * @param steps how many requests its server knows were granted
 * @param holds on how many items its server knows it has a change or a pin
 */
public record CommitMark(UUID branch, UUID secret, int steps, int holds) {

  /** What came of an attempt to write one. */
  public enum Result {
    WRITTEN,
    /**
     * The connection's transaction had written nothing, so it may not outlast the statement. A
     * second attempt in the same transaction gets further.
     */
    UNPROVEN,
    /** The transaction is read-only, or its snapshot may be older than the branch. */
    UNFIT,
    /** The connection's database has no such branch. */
    UNKNOWN
  }

  /** What a branch with this secret has in place of an xid. Observers can read that. */
  public static String name(UUID secret) {
    return "mark:" + Digests.of(secret.toString());
  }

  @Override
  public String toString() {
    return "the mark of branch " + branch;
  }
}
