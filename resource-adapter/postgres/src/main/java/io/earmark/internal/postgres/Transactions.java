package io.earmark.internal.postgres;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.time.Instant;
import java.util.function.Consumer;

/**
 * How each of Earmark's own transactions begins and ends. Every setting is local to it, so nothing
 * stays on a pooled connection.
 */
final class Transactions {

  /** The few waits that a batch cannot skip are for another batch, and so are short. */
  static final String LOCK_TIME = "500ms";

  /** Room for a request of the largest size, however short the callers' patience. */
  private static final Duration LEAST_STATEMENT_TIME = Duration.ofSeconds(10);

  private final long statementMillis;
  private final String settings;

  Transactions(Duration requestTimeout) {
    statementMillis = Math.max(requestTimeout.toMillis(), LEAST_STATEMENT_TIME.toMillis());
    // The idle limit frees the locks of a server that freezes in mid-batch. Plans are generic and
    // by index, because statistics say little about tables that churn.
    settings =
        """
        select version, now(), set_config('lock_timeout', '%1$s', true),
               set_config('statement_timeout', '%2$d', true),
               set_config('idle_in_transaction_session_timeout', '%2$d', true),
               set_config('plan_cache_mode', 'force_generic_plan', true),
               set_config('enable_seqscan', 'off', true), set_config('enable_bitmapscan', 'off', true),
               set_config('jit', 'off', true),
               case when current_setting('synchronous_commit') = 'off'
                    then set_config('synchronous_commit', 'on', true) end
        from earmark.installation"""
            .formatted(LOCK_TIME, statementMillis);
  }

  /** Starts a transaction that fails on another version of the schema, and passes on the time. */
  Pipeline begin(Consumer<Instant> clock) {
    return new Pipeline()
        .add("set transaction isolation level read committed")
        .query(
            settings,
            row -> {
              Schema.require(row.getInt("version"));
              clock.accept(requireNonNull(Rows.instant(row, "now")));
            });
  }

  Pipeline begin() {
    return begin(now -> {});
  }

  /** Ends a transaction. A durable one is flushed even where the server's default is not to. */
  Pipeline commit(Pipeline pipeline, boolean durable) {
    return (durable ? pipeline : pipeline.add("set local synchronous_commit = off")).add("commit");
  }

  /** Restores the usual limit on a statement. */
  String statementTimeout() {
    return "set local statement_timeout = " + statementMillis;
  }

  /** How long the network may stay silent before the connection counts as broken. */
  int silenceMillis() {
    return Math.toIntExact(statementMillis + 2000);
  }

  static String lockTimeout(String time) {
    return "set local lock_timeout = '" + time + "'";
  }
}
