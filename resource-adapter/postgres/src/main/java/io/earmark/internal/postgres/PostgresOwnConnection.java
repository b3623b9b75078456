package io.earmark.internal.postgres;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.Item;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.store.OwnConnection;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** The application's connection. Its role needs no right on Earmark's tables. */
final class PostgresOwnConnection implements OwnConnection {

  private final Connection connection;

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
  public boolean inTransaction() {
    // A server's wrapper may claim auto-commit inside a global transaction, so ask the database
    // whether a setting that is local to a transaction outlives its statement.
    List<String> seen = new ArrayList<>();
    run(new Pipeline().add("select set_config('earmark.probe', 'on', true)"));
    run(
        new Pipeline()
            .query("select current_setting('earmark.probe')", row -> seen.add(row.getString(1))));
    return seen.contains("on");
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
  public void shift(Map<ItemId, BigDecimal> deltas) {
    Pipeline pipeline = new Pipeline();
    deltas.keySet().stream()
        .collect(Collectors.groupingBy(ItemId::column))
        .forEach(
            (column, items) ->
                pipeline.query(
                    "select key, earmark.shift_%d(key, delta) from unnest(?::text[], ?::numeric[]) w (key, delta)"
                        .formatted(column),
                    PostgresOwnConnection::requireChanged,
                    Pipeline.array(items, ItemId::key),
                    Pipeline.array(items, deltas::get)));
    run(pipeline);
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

  private static EarmarkException failed(SQLException e) {
    EarmarkException error = SqlErrors.translate(e);
    return new EarmarkException(error.code(), "On the bound connection: " + error.reason(), e);
  }
}
