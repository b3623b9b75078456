package io.earmark.internal.postgres;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.Item;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.store.CommitMark;
import io.earmark.internal.store.OwnConnection;
import io.earmark.internal.store.OwnRows;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The application's connection. Its role needs no right on Earmark's tables. */
final class PostgresOwnConnection implements OwnConnection {

  private static final String SAME_TRANSACTION =
      """
      select earmark.fail(303, 'The transaction that it was bound in, %s, has ended.', bound)
      from (select ?::text) t (bound) where bound <> pg_current_xact_id()::text""";

  private static final String SHIFT =
      "select key, earmark.shift_%d(key, delta) from unnest(?::text[], ?::numeric[]) w (key, delta)";

  /** While this is set, the column's guard puts each change into the history. */
  private static final String NOTE = "select set_config('earmark.noting', ?, true)";

  private static final String FOR_THE_APPLICATION =
      "The application's role needs its own privileges on its tables. If Earmark's schema is what it"
          + " cannot use, run: earmark access grant";

  /** The schema is missing, or the function is. */
  private static final Set<String> NO_SUCH_ROUTINE = Set.of("3F000", "42883");

  private final Connection connection;
  private String transaction = "";

  PostgresOwnConnection(Connection connection) {
    this.connection = connection;
  }

  @Override
  public String identity() {
    List<String> found = new ArrayList<>();
    // Asked in two steps: an error would ruin the application's transaction.
    run(
        new Pipeline()
            .query("select to_regproc('earmark.identity')", row -> found.add(row.getString(1))));
    if (found.get(0) == null) {
      return "";
    }
    run(new Pipeline().query("select earmark.identity()", row -> found.add(row.getString(1))));
    return found.get(1);
  }

  @Override
  public boolean pin() {
    // A server's wrapper may claim auto-commit inside a global transaction, so ask the database.
    List<String> seen = new ArrayList<>();
    Pipeline ask =
        new Pipeline().query("select pg_current_xact_id()", row -> seen.add(row.getString(1)));
    run(ask);
    run(ask);
    transaction = seen.get(0);
    return transaction.equals(seen.get(1));
  }

  @Override
  public String transaction() {
    return transaction;
  }

  @Override
  public void present(List<String> tokens) {
    try {
      run(new Pipeline().add("select earmark.bind(?)", String.join(",", tokens)));
    } catch (EarmarkException e) {
      // With log_parameter_max_length_on_error, the driver's error would quote the tokens.
      throw new EarmarkException(e.code(), e.reason());
    }
  }

  @Override
  public Map<ItemId, Item> written(Collection<ItemId> items) {
    Map<ItemId, Item> written = new HashMap<>();
    run(
        new Pipeline()
            .query(
                "select * from earmark.own_items(?::integer[], ?::text[])",
                row ->
                    written.put(
                        Rows.item(row), new Item(Rows.cell(row), Rows.sums(row), Hold.NONE)),
                Pipeline.items(items)));
    return written;
  }

  @Override
  public void shift(Map<ItemId, BigDecimal> deltas, UUID branch, @Nullable String requestId) {
    // If a manager has rolled the transaction back meanwhile, the change would commit by itself.
    Pipeline pipeline = new Pipeline().add(SAME_TRANSACTION, transaction);
    deltas.keySet().stream()
        .collect(Collectors.groupingBy(ItemId::column))
        .forEach(
            (column, items) ->
                pipeline
                    .add(NOTE, Pipeline.array(Arrays.asList(column, branch, requestId)))
                    .query(
                        SHIFT.formatted(column),
                        PostgresOwnConnection::requireChanged,
                        Pipeline.array(items, ItemId::key),
                        Pipeline.array(items, deltas::get)));
    run(pipeline.add(NOTE, ""));
  }

  @Override
  public void savepoint(int depth) {
    run(new Pipeline().add("savepoint earmark_" + depth));
  }

  @Override
  public void endSavepoint(int depth, boolean kept) {
    if (!kept) {
      run(new Pipeline().add("rollback to savepoint earmark_" + depth));
    }
    run(new Pipeline().add("release savepoint earmark_" + depth));
  }

  @Override
  public CommitMark.Result mark(CommitMark mark) {
    try (PreparedStatement call = connection.prepareStatement("select earmark.mark(?, ?, ?, ?)")) {
      call.setObject(1, mark.branch());
      call.setString(2, mark.secret().toString());
      call.setInt(3, mark.steps());
      call.setInt(4, mark.holds());
      try (ResultSet row = call.executeQuery()) {
        row.next();
        return Rows.constant(CommitMark.Result.class, row.getString(1));
      }
    } catch (SQLException e) {
      if (NO_SUCH_ROUTINE.contains(String.valueOf(e.getSQLState()))) {
        throw new EarmarkException(
            ErrorCode.BAD_CONFIGURATION,
            "The applicationDataSource reaches a database that does not have Earmark's schema.");
      }
      // Without the cause, which could quote the secret.
      EarmarkException error = SqlErrors.translate(e, FOR_THE_APPLICATION);
      throw new EarmarkException(error.code(), error.reason());
    }
  }

  @Override
  public OwnRows rows() {
    return new PostgresOwnRows(connection);
  }

  private static void requireChanged(ResultSet row) throws SQLException {
    if (!row.getBoolean(2)) {
      throw new EarmarkException(
          ErrorCode.DATABASE_ERROR,
          "A trigger, rule or policy skipped or altered the update of row "
              + row.getString(1)
              + ".");
    }
  }

  private void run(Pipeline pipeline) {
    try {
      pipeline.run(connection);
    } catch (SQLException e) {
      throw failed(e);
    }
  }

  static EarmarkException failed(SQLException e) {
    EarmarkException error = SqlErrors.translate(e, FOR_THE_APPLICATION);
    return new EarmarkException(
        error.code(), "On the bound connection: " + error.reason(), Passwords.masked(e));
  }
}
