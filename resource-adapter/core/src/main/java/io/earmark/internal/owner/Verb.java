package io.earmark.internal.owner;

/** What a transaction manager or an operator asks of a branch. */
public enum Verb {
  PREPARE,
  COMMIT,
  COMMIT_ONE_PHASE,
  ROLLBACK,
  /** Its server gives up on it. Unlike a rollback, this cannot undo a vote. */
  ABANDON,
  /** An operator commits a prepared branch. */
  FORCE_COMMIT,
  /** An operator rolls back an active or prepared branch. */
  FORCE_ROLLBACK,
  /** Drops the record of a forced outcome. */
  FORGET
}
