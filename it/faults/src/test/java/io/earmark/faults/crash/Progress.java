package io.earmark.faults.crash;

import javax.transaction.xa.Xid;

/** Hears of each step that a transaction manager asks of a resource, and of each that succeeds. */
interface Progress {

  enum Step {
    PREPARE,
    COMMIT,
    ONE_PHASE,
    ROLLBACK
  }

  default void before(Step step, boolean earmark, Xid xid) {}

  void after(Step step, boolean earmark, Xid xid);
}
