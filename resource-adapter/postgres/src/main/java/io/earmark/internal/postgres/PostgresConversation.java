package io.earmark.internal.postgres;

import io.earmark.internal.postgres.bistate.Conversation;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A session's connection, for transactions of several round trips. */
final class PostgresConversation implements Conversation {

  /**
   * Features, data, constraints, syntax, limits, users' own errors; a lock's time-out, deadlock.
   */
  private static final Pattern REJECTED =
      Pattern.compile("(0A|21|22|23|42(?!501|P05)|54|P0|55P03|40P01).*");

  private final Connection connection;
  private final Transactions transactions;
  private Pipeline queued = new Pipeline();
  private int doublings;

  PostgresConversation(Connection connection, Transactions transactions) {
    this.connection = connection;
    this.transactions = transactions;
  }

  @Override
  public void begin() {
    queued = transactions.begin();
  }

  @Override
  public void beginSnapshot(List<String> first) {
    queued = transactions.beginSnapshot(first);
  }

  @Override
  public <T> void ask(List<T> rows, String sql, Mapper<T> mapper, @Nullable Object... values) {
    queued.query(
        sql,
        row -> rows.add(mapper.map(row)),
        Arrays.stream(values)
            .map(value -> value instanceof Collection<?> many ? Pipeline.array(many) : value)
            .toArray());
  }

  @Override
  public void allow(int times) {
    doublings = times;
    if (times > 0) {
      queued.add("set local statement_timeout = " + transactions.statementMillis(times));
    }
  }

  @Override
  public void send() {
    run(false);
  }

  @Override
  public void commit() {
    transactions.commit(queued, false);
    run(true);
  }

  private void run(boolean last) {
    Pipeline pipeline = queued;
    queued = new Pipeline();
    try {
      runPatiently(pipeline.once());
      if (last) {
        connection.commit();
      }
    } catch (SQLException e) {
      Transactions.leaveIfReadOnly(connection, e);
      rollBack();
      String state = String.valueOf(e.getSQLState());
      throw REJECTED.matcher(state).matches()
          ? new Rejected(state, SqlErrors.message(e))
          : SqlErrors.translate(e);
    }
  }

  private void runPatiently(Pipeline pipeline) throws SQLException {
    if (doublings == 0) {
      pipeline.run(connection);
      return;
    }
    int usual = transactions.silenceMillis();
    connection.setNetworkTimeout(Runnable::run, usual + transactions.statementMillis(doublings));
    doublings = 0;
    try {
      pipeline.run(connection);
    } finally {
      connection.setNetworkTimeout(Runnable::run, usual);
    }
  }

  @Override
  public void rollBack() {
    queued = new Pipeline();
    Transactions.rollBack(connection);
  }
}
