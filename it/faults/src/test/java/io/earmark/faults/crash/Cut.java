package io.earmark.faults.crash;

import io.earmark.testkit.Point;

/** A round trip that ends in a commit, and so leaves its sender in doubt if it is cut. */
enum Cut {
  EARMARK_PREPARE(Point.BEFORE_PREPARE),
  EARMARK_COMMIT(Point.ORDER_COMMITTED),
  EARMARK_ONE_PHASE(Point.BEFORE_ONE_PHASE),
  EARMARK_ROLLBACK(Point.BEFORE_ROLLBACK),
  ROW_PREPARE(Point.AFTER_PREPARE),
  ROW_COMMIT(Point.STOCK_COMMITTED);

  /** What becomes of the round trip once its sender has been cut off. */
  enum Fate {
    /** PostgreSQL never gets it. */
    LOST,
    /** PostgreSQL commits it, before the sender looks. */
    COMMITTED,
    /** PostgreSQL gets it only when the sender has looked and moved on. */
    LATE
  }

  /** The point from which an order goes straight on to this round trip. */
  final Point after;

  Cut(Point after) {
    this.after = after;
  }

  /** Where the sender is about to find out what happened. */
  Point looking() {
    return this == ROW_PREPARE || this == ROW_COMMIT ? Point.BEFORE_RECOVERY : Point.BEFORE_FENCE;
  }

  /** A text that is first sent in this round trip. A rollback has none but that of any batch. */
  String text(Stop stop) {
    return switch (this) {
      case EARMARK_PREPARE -> stop.global();
      case EARMARK_COMMIT, EARMARK_ONE_PHASE -> stop.order();
      case EARMARK_ROLLBACK -> "delete from earmark.owner where id = any";
      case ROW_PREPARE, ROW_COMMIT -> stop.inGid();
    };
  }

  /** What {@link Stop#state} is, with one database, once PostgreSQL has committed it. */
  String whenCommitted() {
    return switch (this) {
      case EARMARK_PREPARE -> "stock=1 row=[01] booked=false";
      case EARMARK_COMMIT, EARMARK_ONE_PHASE, ROW_COMMIT -> "stock=0 row=0 booked=true";
      case EARMARK_ROLLBACK -> "stock=0 row=[01] booked=false";
      case ROW_PREPARE -> "stock=[01] row=1 booked=false";
    };
  }
}
