package io.earmark.xa;

import java.sql.SQLException;
import javax.sql.XAConnection;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;
import org.postgresql.xa.PGXADataSource;

/**
 * The JDBC driver's XA data source, with the same properties and safer answers. When a prepared
 * transaction cannot be ended just now, the transaction manager is told to try again.
 *
 * <p>The driver does so only for a broken socket. If PostgreSQL says that it is ending the session,
 * as it does in an ordinary restart, the driver answers {@code XAER_RMERR}, which means that the
 * branch has rolled back. The manager then gives up on an order that is still prepared, and whose
 * stock Earmark commits.
 *
 * <p>A commit also counts as not ended while a synchronous standby may lack it.
 */
public class PostgresXaDataSource extends PGXADataSource {

  @Override
  public XAConnection getXAConnection(@Nullable String user, @Nullable String password)
      throws SQLException {
    return new RetriedConnection(getConnection(user, password).unwrap(BaseConnection.class));
  }
}
