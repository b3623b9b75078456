package io.earmark.internal.postgres;

import static java.util.Objects.requireNonNull;

import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.Consumer;

/**
 * How each of Earmark's own transactions begins and ends. Every setting is local to it, so nothing
 * stays on a pooled connection.
 */
final class Transactions {

  private static final Logger LOG = System.getLogger("io.earmark");

  /** The few waits that a batch cannot skip are for another batch, and so are short. */
  static final String LOCK_TIME = "500ms";

  /** Room for a request of the largest size, however short the callers' patience. */
  private static final Duration LEAST_STATEMENT_TIME = Duration.ofSeconds(10);

  private static final String READ_ONLY = "25006";

  private final long statementMillis;
  private final String settings;
  private volatile boolean replicated;

  Transactions(Duration requestTimeout) {
    statementMillis = Math.max(requestTimeout.toMillis(), LEAST_STATEMENT_TIME.toMillis());
    // The idle limit frees the locks of a server that freezes in mid-batch. Plans are generic and
    // by index, because statistics say little about tables that churn. The warnings of the users'
    // triggers are kept back, so that none passes for the commit's.
    settings =
        """
        select version, now(), set_config('lock_timeout', '%1$s', true),
               set_config('statement_timeout', '%2$d', true),
               set_config('idle_in_transaction_session_timeout', '%2$d', true),
               set_config('plan_cache_mode', 'force_generic_plan', true),
               set_config('enable_seqscan', 'off', true), set_config('enable_bitmapscan', 'off', true),
               set_config('jit', 'off', true), set_config('client_min_messages', 'error', true),
               case when current_setting('synchronous_commit') <> 'remote_apply'
                    then set_config('synchronous_commit', 'on', true) end,
               current_setting('synchronous_standby_names') <> '' as replicated,
               current_setting('transaction_read_only')::boolean as read_only
        from earmark.installation"""
            .formatted(LOCK_TIME, statementMillis);
  }

  /** Starts a transaction on the primary, and passes on the time. A standby's answers are old. */
  Pipeline begin(Consumer<Instant> clock) {
    return start(
        row -> {
          if (row.getBoolean("read_only")) {
            throw new SQLException("the server is read-only, as a standby is", READ_ONLY);
          }
          clock.accept(requireNonNull(Rows.instant(row, "now")));
        });
  }

  Pipeline begin() {
    return begin(now -> {});
  }

  /** Starts a look-up of names, which an operator may also make on a standby. */
  Pipeline beginAnywhere() {
    return start(row -> {});
  }

  /** Likewise a reading as of one moment, which comes after the first statements. */
  Pipeline beginSnapshot(List<String> first) {
    Pipeline pipeline =
        new Pipeline().add("set transaction isolation level repeatable read, read only");
    first.forEach(pipeline::add);
    return start(pipeline, row -> {});
  }

  private Pipeline start(Pipeline.RowReader reader) {
    return start(new Pipeline().add("set transaction isolation level read committed"), reader);
  }

  private Pipeline start(Pipeline pipeline, Pipeline.RowReader reader) {
    return pipeline.query(
        settings,
        row -> {
          Schema.require(row.getInt("version"));
          replicated = row.getBoolean("replicated");
          reader.read(row);
        });
  }

  /** Whether commits waited for a standby when the latest transaction began. */
  boolean replicated() {
    return replicated;
  }

  /**
   * Ends a transaction. A durable one that has written is flushed, by a synchronous standby too,
   * even where the server's default is not to. If the wait for that is cancelled, PostgreSQL
   * reports success with a warning, which here is a failure of unknown outcome.
   */
  Pipeline commit(Pipeline pipeline, boolean durable) {
    return durable
        ? pipeline.add("set local client_min_messages = warning").add("commit").failOnWarning()
        : pipeline.add("set local synchronous_commit = off").add("commit");
  }

  static void rollBack(Connection connection) {
    try {
      connection.rollback();
    } catch (SQLException e) {
      LOG.log(Level.DEBUG, "The connection is broken, which rolls back as well.", e);
    }
  }

  /** Breaks a connection to a read-only server, which its pool would hand out again and again. */
  static void leaveIfReadOnly(Connection connection, SQLException failure) {
    if (READ_ONLY.equals(failure.getSQLState())) {
      try {
        connection.abort(Runnable::run);
      } catch (SQLException e) {
        failure.addSuppressed(e);
      }
    }
  }

  /** Restores the usual limit on a statement. */
  String statementTimeout() {
    return "set local statement_timeout = " + statementMillis;
  }

  /** That limit, doubled so many times. */
  int statementMillis(int doublings) {
    return Math.toIntExact(statementMillis << doublings);
  }

  /** How long the network may stay silent before the connection counts as broken. */
  int silenceMillis() {
    return Math.toIntExact(statementMillis + 2000);
  }

  static String lockTimeout(String time) {
    return "set local lock_timeout = '" + time + "'";
  }
}
