package io.earmark;

import java.util.Locale;

/** What can own a claim. */
public enum Claimant {
  TRANSACTION,
  QUOTA,
  LEASE;

  /** As messages and the command spell it. */
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
