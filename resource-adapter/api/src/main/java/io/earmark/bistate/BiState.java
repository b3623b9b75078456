package io.earmark.bistate;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * SQL on bi-state tables, which a prepared transaction does not block. Each statement runs on every
 * outcome of the transactions that have voted and are not yet decided.
 *
 * <p>A call belongs to the current transaction, or commits by itself if there is none. Each {@code
 * ?} takes one value: null, a String, a number, a Boolean, a UUID, an enum, a {@code byte[]}, or a
 * date or time of {@code java.time}. SQL outside the subset fails with {@code BAD_STATEMENT}.
 */
public interface BiState {

  /**
   * Runs an INSERT, UPDATE or DELETE.
   *
   * @throws io.earmark.RefusedException with {@code CONSTRAINT} if any outcome would break one, or
   *     {@code IN_DOUBT} past a table's limit. Nothing has then changed, and its conflicts are the
   *     branches whose decision could help.
   */
  Changed execute(String statement, @Nullable Object... values);

  /**
   * Likewise, if it changes the same number of rows in every outcome, which it returns.
   *
   * @throws io.earmark.RefusedException also with {@code IN_DOUBT} if it would not, after
   *     {@linkplain #waitingUpTo the wait}
   */
  long executeUnique(String statement, @Nullable Object... values);

  /** The rows of a SELECT that are there in every outcome. */
  Answer certain(String select, @Nullable Object... values);

  /** The rows that are there in any outcome, each with its condition. */
  Answer possible(String select, @Nullable Object... values);

  /**
   * The answer, once it is the same in every outcome.
   *
   * @throws io.earmark.RefusedException with {@code IN_DOUBT} if it is not, after {@linkplain
   *     #waitingUpTo the wait}
   */
  Answer unique(String select, @Nullable Object... values);

  /**
   * One row for each possible group of a SELECT with aggregates. Each column that has an aggregate
   * holds a {@link Span}.
   */
  Answer ranges(String select, @Nullable Object... values);

  /**
   * The same calls, which wait so long for decisions before they refuse. Without this they do not
   * wait for any.
   *
   * @param maxWait up to {@link io.earmark.Request#MAX_WAIT}
   */
  BiState waitingUpTo(Duration maxWait);
}
