package io.earmark.simulator.audit;

import java.util.List;

/** What the auditor may read of the database: committed rows, as numbers and words. */
public interface Records {
  /**
   * A claim, with its owner's state. A marked one has been ended by a guard or by its owner's end.
   */
  record Stake(String state, boolean marked, long net, long held, long incoming) {}

  /** The user's cell, the item's sums and its claims. */
  record Stock(long stored, long pending, long held, long incoming, List<Stake> stakes) {}

  /** A line of history. */
  record Posting(String transaction, String xid, String requestId, String key, long delta) {}

  /** The database's clock, in nanoseconds. */
  long clock();

  /** Whether a transaction that read the clock before it last jumped is still open. */
  boolean lags();

  Stock stock(String key);

  /**
   * What a quota or lease can take of an item: its claim, and what rolled-back holds drew from it.
   */
  long backing(String promise, String key);

  List<Posting> history();

  /** Every owner, claim and open request id. */
  List<String> leftovers();

  boolean hasInDoubt();

  boolean isOpen(String xid);
}
