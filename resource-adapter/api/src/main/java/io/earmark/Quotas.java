package io.earmark;

import java.time.Duration;
import java.util.Collection;
import java.util.List;

/**
 * Quotas: promises that one transaction's changes, within some ranges, will fit.
 *
 * <p>Each call is durable when it returns, whatever becomes of the current transaction. A call that
 * a rule refuses throws {@link RefusedException}, and so does one that needs a quota that has
 * ended.
 */
public interface Quotas {
  /** Grants all the ranges, or none. {@link Earmark#use} gives the quota to a transaction. */
  QuotaHandle grant(Terms terms, Collection<Range> ranges);

  /** As {@link #grant(Terms, Collection)}. */
  default QuotaHandle grant(Terms terms, Range... ranges) {
    return grant(terms, List.of(ranges));
  }

  /** Grants a quota that the current transaction uses, and that ends with it either way. */
  QuotaHandle begin(Collection<Range> ranges);

  /** As {@link #begin(Collection)}. */
  default QuotaHandle begin(Range... ranges) {
    return begin(List.of(ranges));
  }

  /** Makes it last at least this long from now. */
  Standing extend(QuotaHandle quota, Duration duration);

  /**
   * Sets the ranges of these items, all or none, and leaves the others. A range of zero both ways
   * takes its item out of the quota.
   */
  void resize(QuotaHandle quota, Collection<Range> ranges);

  /** As {@link #resize(QuotaHandle, Collection)}. */
  default void resize(QuotaHandle quota, Range... ranges) {
    resize(quota, List.of(ranges));
  }

  /** Ends it and frees its ranges. If it has ended already, the result says how. */
  Standing cancel(QuotaHandle quota);

  /** Whether it is in force, or how it ended. */
  Standing standing(QuotaHandle quota);

  /** Its ranges, oldest first. */
  List<Reserved> ranges(QuotaHandle quota);
}
