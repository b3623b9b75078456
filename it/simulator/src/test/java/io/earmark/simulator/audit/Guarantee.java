package io.earmark.simulator.audit;

/** What the auditor holds the product to. */
public enum Guarantee {
  BOUNDS,
  PROMISES,
  EXACTLY_ONCE,
  CLAIMS_END,
  PROGRESS
}
