package io.earmark.internal.batch;

/** What a request would rather wait for than take a poorer answer. It wears off with time. */
public enum Patience {
  /** For other transactions to end: its caller chose to wait. */
  FOR_HOLDS,
  /** Only for claims that have expired or ended to be cleared away. */
  FOR_CATCH_UP,
  NONE
}
