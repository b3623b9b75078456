package io.earmark.bench;

import java.util.Locale;

/** The contenders by name, in the order in which they run. */
enum Entry {
  ROW_LOCK,
  NO_CONTENTION_XA,
  EARMARK_XA;

  Contender.Starter starter() {
    return switch (this) {
      case ROW_LOCK -> RowLock::new;
      case NO_CONTENTION_XA -> NoContentionXa::new;
      case EARMARK_XA -> EarmarkXa::new;
    };
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
