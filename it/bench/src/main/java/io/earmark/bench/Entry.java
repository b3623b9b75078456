package io.earmark.bench;

import java.util.Locale;

/** The contenders by name, in the order in which they run. */
enum Entry {
  ROW_LOCK,
  NO_CONTENTION_XA;

  Contender.Starter starter() {
    return switch (this) {
      case ROW_LOCK -> RowLock::new;
      case NO_CONTENTION_XA -> NoContentionXa::new;
    };
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
