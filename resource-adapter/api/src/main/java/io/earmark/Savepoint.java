package io.earmark;

/**
 * A point in a transaction that it can go back to. While it is open, the transaction keeps hold of
 * all that it would need there, so going back is never refused.
 *
 * <p>Savepoints nest. Ending one ends those made after it, and the transaction's end releases all.
 */
public interface Savepoint extends AutoCloseable {
  /** Undoes the takes, adds, pins and request ids since this savepoint, and ends it. */
  void rollback();

  /**
   * Keeps what was done since this savepoint, and ends it. Once it has ended, this does nothing.
   */
  void release();

  /** Rolls back, unless it has ended or its transaction can only roll back. */
  @Override
  void close();
}
