package io.earmark.internal.postgres.bistate;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Transactions on one of Earmark's connections. Statements wait until an answer is needed, and then
 * travel together. Parameters are sent as text, and a collection as an array. A failure rolls back.
 */
public interface Conversation {

  /** Makes a value of the current row. */
  interface Mapper<T> {
    /** That value. */
    T map(ResultSet row) throws SQLException;
  }

  /** The server has refused a statement for what it says or for its data, or a lock was taken. */
  final class Rejected extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final String state;

    /** With the server's SQLSTATE and sentence. */
    public Rejected(String state, String message) {
      super(message);
      this.state = state;
    }

    boolean isLock() {
      return state.equals("55P03") || state.equals("40P01");
    }

    boolean isDuplicate() {
      return state.equals("23505");
    }

    /** Whether a value is at fault, and not the statement. */
    boolean isData() {
      return !state.startsWith("42") && !state.startsWith("0A");
    }
  }

  /** Starts a transaction. */
  void begin();

  /** Starts one that only reads, all as of the moment after some statements that read nothing. */
  void beginSnapshot(List<String> first);

  /** Queues a query, whose rows will be added to a list. */
  <T> void ask(List<T> rows, String sql, Mapper<T> mapper, @Nullable Object... values);

  /** Doubles the time limit so many times, for the next round trip. */
  void allow(int doublings);

  /** Sends what is queued. */
  void send();

  /** Sends that, and commits with no flush. */
  void commit();

  /** Drops what is queued, and rolls back. */
  void rollBack();

  /** Queues a statement. */
  default void tell(String sql, @Nullable Object... values) {
    ask(new ArrayList<>(), sql, row -> true, values);
  }

  /** The rows of a query, now. */
  default <T> List<T> list(String sql, Mapper<T> mapper, @Nullable Object... values) {
    List<T> rows = new ArrayList<>();
    ask(rows, sql, mapper, values);
    send();
    return rows;
  }

  /** Likewise for a query on users' tables, which is planned for its values and may scan them. */
  default <T> List<T> search(String sql, Mapper<T> mapper, @Nullable Object... values) {
    String planning =
        "select set_config('enable_seqscan', ?, true), set_config('enable_bitmapscan', ?, true),"
            + " set_config('plan_cache_mode', ?, true)";
    List<T> rows = new ArrayList<>();
    tell(planning, "on", "on", "force_custom_plan");
    ask(rows, sql, mapper, values);
    tell(planning, "off", "off", "force_generic_plan");
    send();
    return rows;
  }
}
