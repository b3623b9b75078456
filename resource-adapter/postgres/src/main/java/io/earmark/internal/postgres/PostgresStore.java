package io.earmark.internal.postgres;

import io.earmark.internal.config.Settings;
import io.earmark.internal.postgres.bistate.Forms;
import io.earmark.internal.row.Extent;
import io.earmark.internal.row.Table;
import io.earmark.internal.sql.PredicateParser;
import io.earmark.internal.store.OwnConnection;
import io.earmark.internal.store.Session;
import io.earmark.internal.store.Store;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import javax.sql.DataSource;

/** A PostgreSQL database, reached through a data source that does not join JTA transactions. */
public final class PostgresStore implements Store {

  private final Supplier<DataSource> source;
  private final Duration requestTimeout;
  private final Deque<PostgresSession.Lane> spareLanes = new ConcurrentLinkedDeque<>();
  private final AtomicReference<Forms> forms = new AtomicReference<>(Forms.NONE);

  /**
   * A store whose data source is looked up for each connection, since a server may bind it late.
   */
  public PostgresStore(Supplier<DataSource> source, Settings settings) {
    this.source = source;
    this.requestTimeout = settings.requestTimeout();
  }

  @Override
  public Session open() {
    try {
      Connection connection = Passwords.connect(source);
      try {
        return new PostgresSession(connection, new Transactions(requestTimeout), spareLanes, forms);
      } catch (SQLException | RuntimeException e) {
        try (connection) {
          throw e;
        }
      }
    } catch (SQLException e) {
      throw SqlErrors.translate(e);
    }
  }

  @Override
  public OwnConnection borrow(Connection connection) {
    return new PostgresOwnConnection(connection);
  }

  @Override
  public Extent.Matching parse(String predicate, List<Object> values, Table table) {
    PredicateParser.Parsed parsed =
        PredicateParser.parse(predicate, values, table.name(), table.fields());
    return new Extent.Matching(parsed.predicate(), parsed.text());
  }
}
