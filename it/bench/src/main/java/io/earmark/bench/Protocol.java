package io.earmark.bench;

import java.util.Locale;

/** The kinds of concurrency control that are compared on the workload of a {@link Script}. */
enum Protocol {
  EARMARK,
  EARMARK_FOR_UPDATE,
  EARMARK_TWO,
  LOCKING,
  LOCKING_FOR_UPDATE,
  SERIALIZABLE;

  boolean isEarmark() {
    return this == EARMARK || this == EARMARK_FOR_UPDATE || this == EARMARK_TWO;
  }

  boolean isLocking() {
    return this == LOCKING || this == LOCKING_FOR_UPDATE;
  }

  /** Whether a row that will be written gets its write lock when it is read. */
  boolean locksEarly() {
    return this == EARMARK_FOR_UPDATE || this == LOCKING_FOR_UPDATE;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
