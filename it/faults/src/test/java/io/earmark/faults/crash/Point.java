package io.earmark.faults.crash;

/** Where a seller can be stopped. One order waits there while the others go on. */
public enum Point {
  /** Earmark is about to be asked for its vote. */
  BEFORE_PREPARE,
  /** Earmark has voted, and the order's row has not. */
  AFTER_PREPARE,
  /** All have voted, and nothing is in the log. */
  BEFORE_DECISION,
  /** The log says commit, and nobody has been told. */
  AFTER_DECISION,
  /** Earmark has committed, and the order's row is still prepared. */
  STOCK_COMMITTED,
  /** The order's row has committed, and Earmark is still prepared. */
  ORDER_COMMITTED,
  /** Earmark has committed in one database, and is still prepared in another. */
  BETWEEN_DATABASES,
  /** Earmark is prepared, another resource has voted no, and Earmark is about to hear of it. */
  BEFORE_ROLLBACK,
  /** Earmark has rolled back that prepared branch. */
  AFTER_ROLLBACK,
  /** Earmark is the only resource, and is about to commit. */
  BEFORE_ONE_PHASE,
  /** It has, and the buyer has not heard. */
  AFTER_ONE_PHASE,
  /** A batch has locked its items, and is about to save. */
  IN_BATCH,
  /** A change is committed, and a lock on the product's row keeps it from terminating. */
  UNTERMINATED,
  /** A change is being written to the product's row, whose trigger is running. */
  TERMINATING,
  /** Wherever the buyers happen to be. */
  ANYWHERE
}
