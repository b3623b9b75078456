package io.earmark.simulator.audit;

import static io.earmark.simulator.audit.Guarantee.BOUNDS;
import static io.earmark.simulator.audit.Guarantee.CLAIMS_END;
import static io.earmark.simulator.audit.Guarantee.EXACTLY_ONCE;
import static io.earmark.simulator.audit.Guarantee.PROGRESS;
import static io.earmark.simulator.audit.Guarantee.PROMISES;
/** What the auditor holds the product to. */
public enum Guarantee {
  BOUNDS,
  PROMISES,
  EXACTLY_ONCE,
  CLAIMS_END,
  PROGRESS
}
