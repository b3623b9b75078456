package io.earmark.faults.crash;

import io.earmark.faults.FreshXid;
import io.earmark.internal.batch.Step;
import io.earmark.testkit.Point;
import java.util.function.BiConsumer;
import javax.transaction.xa.Xid;

/** Tells from the steps of one order's transaction which named point it has come to. */
final class Course implements Progress {

  private final int databases;
  private final boolean vetoed;
  private final BiConsumer<Point, Xid> pass;
  private final Thread buyer = Thread.currentThread();
  private int stockPrepared;
  private int stockEnded;
  private boolean orderPrepared;
  private boolean orderCommitted;

  /** Steps that have failed. After one, the order is no longer where a point's name says. */
  private int unfinished;

  Course(int databases, boolean vetoed, BiConsumer<Point, Xid> pass) {
    this.databases = databases;
    this.vetoed = vetoed;
    this.pass = pass;
  }

  @Override
  public void before(Step step, boolean earmark, Xid xid) {
    pass(pointBefore(step, earmark), xid);
    unfinished++;
  }

  @Override
  public void after(Step step, boolean earmark, Xid xid) {
    unfinished--;
    if (step == Step.PREPARE) {
      stockPrepared += earmark ? 1 : 0;
      orderPrepared |= !earmark;
    } else {
      stockEnded += earmark ? 1 : 0;
      orderCommitted |= !earmark && step == Step.COMMIT;
    }
    pass(pointAfter(step, earmark), xid);
  }

  void beforeMark() {
    pass(Point.BEFORE_MARK, new FreshXid());
  }

  private Point pointBefore(Step step, boolean earmark) {
    return switch (step) {
      case PREPARE -> earmark && stockPrepared == 0 && !vetoed ? Point.BEFORE_PREPARE : null;
      case ONE_PHASE -> earmark ? Point.BEFORE_ONE_PHASE : Point.AFTER_MARK;
      case ROLLBACK -> earmark && allPrepared() && stockEnded == 0 ? Point.BEFORE_ROLLBACK : null;
      case COMMIT -> pointBeforeCommit(earmark);
    };
  }

  private Point pointBeforeCommit(boolean earmark) {
    if (stockEnded == 0) {
      return orderCommitted ? Point.ORDER_COMMITTED : Point.AFTER_DECISION;
    }
    if (earmark) {
      return Point.BETWEEN_DATABASES;
    }
    return stockEnded == databases ? Point.STOCK_COMMITTED : null;
  }

  private Point pointAfter(Step step, boolean earmark) {
    return switch (step) {
      case PREPARE -> vetoed || stockPrepared < databases ? null : pointAfterVotes();
      case ONE_PHASE -> earmark ? Point.AFTER_ONE_PHASE : Point.MARK_COMMITTED;
      case ROLLBACK ->
          earmark && allPrepared() && stockEnded == databases ? Point.AFTER_ROLLBACK : null;
      case COMMIT -> null;
    };
  }

  private Point pointAfterVotes() {
    return orderPrepared ? Point.BEFORE_DECISION : Point.AFTER_PREPARE;
  }

  private boolean allPrepared() {
    return orderPrepared && stockPrepared == databases;
  }

  /** Narayana's reaper and its recovery use these resources too, and must not be stopped. */
  private void pass(Point point, Xid xid) {
    if (point != null && unfinished == 0 && Thread.currentThread() == buyer) {
      pass.accept(point, xid);
    }
  }
}
