package io.earmark.testkit;

/** Where a server can be stopped. One thread waits there, at a {@link Gate}, while others go on. */
public enum Point {
  /** The stock is held and the order is written, and Earmark has yet to vote. */
  BEFORE_PREPARE,
  /** Earmark has voted, and the order's row has not. */
  AFTER_PREPARE,
  /** All have voted, and nothing is in the log. */
  BEFORE_DECISION,
  /** The log says commit, and no resource has been told. */
  AFTER_DECISION,
  /** Earmark has committed, and the order's row is still prepared. */
  STOCK_COMMITTED,
  /** The order's row has committed, and Earmark is still prepared. */
  ORDER_COMMITTED,
  /** Earmark has committed in one database, and is still prepared in another. */
  BETWEEN_DATABASES,
  /** All have prepared but one, which has voted no, and Earmark is about to hear of it. */
  BEFORE_ROLLBACK,
  /** Earmark has rolled back such a prepared branch. */
  AFTER_ROLLBACK,
  /** The order is written and its stock held, in one database, and there is no mark yet. */
  BEFORE_MARK,
  /** The mark is on the order's connection, which is about to commit. */
  AFTER_MARK,
  /** That has committed, and Earmark has not heard. */
  MARK_COMMITTED,
  /** Earmark is the only resource, and is about to commit. */
  BEFORE_ONE_PHASE,
  /** It has, and the buyer has not heard. */
  AFTER_ONE_PHASE,
  /** A change is committed, and a lock on the product's row keeps it from terminating. */
  UNTERMINATED,
  /** A change is being written to the product's row, whose trigger is running. */
  TERMINATING,
  /** A batch has locked its items, and is about to save. */
  IN_BATCH,
  /** A batch has lost its connection, and is about to ask whether it committed. */
  BEFORE_FENCE,
  /** The transaction manager is about to scan for prepared branches. */
  BEFORE_RECOVERY,
  /** Its recovery has ended one resource's branch, and may have more to end. */
  IN_RECOVERY
}
