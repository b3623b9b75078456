package io.earmark.bench;

import java.util.Locale;

/** The ways to withdraw that are compared. {@link Teller} carries them out. */
enum Withdrawal {
  EARMARK,
  LOCKING,
  OPTIMISTIC,
  OPTIMISTIC_AT_ONCE,
  RELATIVE_UPDATE;

  /** The rivals have a table without guards, so that they pay nothing for Earmark. */
  String table() {
    return this == EARMARK ? "account" : "plain_account";
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
