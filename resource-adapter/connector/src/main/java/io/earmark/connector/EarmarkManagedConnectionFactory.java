package io.earmark.connector;

import io.earmark.EarmarkException;
import io.earmark.EarmarkFactory;
import io.earmark.ErrorCode;
import io.earmark.connector.internal.ContainerFactory;
import io.earmark.connector.internal.ManagedDatabase;
import io.earmark.connector.internal.PooledConnection;
import jakarta.resource.NotSupportedException;
import jakarta.resource.ResourceException;
import jakarta.resource.spi.ConnectionManager;
import jakarta.resource.spi.ConnectionRequestInfo;
import jakarta.resource.spi.ManagedConnection;
import jakarta.resource.spi.ManagedConnectionFactory;
import jakarta.resource.spi.ResourceAdapter;
import jakarta.resource.spi.ResourceAdapterAssociation;
import jakarta.resource.spi.TransactionSupport;
import jakarta.resource.spi.ValidatingManagedConnectionFactory;
import java.io.PrintWriter;
import java.util.HashSet;
import java.util.Objects;
import java.util.Set;
import javax.security.auth.Subject;
import org.jspecify.annotations.Nullable;

/**
 * Makes the managed connections of one connection factory. They are all alike, and hold no database
 * connection. Earmark signs on through its data source, so a subject is never needed.
 */
public class EarmarkManagedConnectionFactory
    implements ManagedConnectionFactory,
        ResourceAdapterAssociation,
        ValidatingManagedConnectionFactory,
        TransactionSupport {

  private static final long serialVersionUID = 1L;

  private String dataSource = "";
  private String applicationDataSource = "";
  private @Nullable EarmarkResourceAdapter adapter;
  private transient @Nullable PrintWriter logWriter;

  /** A factory for the adapter's own data source. */
  public EarmarkManagedConnectionFactory() {}

  @Override
  public EarmarkFactory createConnectionFactory(ConnectionManager container) {
    return new ContainerFactory(this, this::database, container, applicationDataSource);
  }

  @Override
  public Object createConnectionFactory() throws ResourceException {
    throw new NotSupportedException(
        "Outside a server, start Earmark with " + EmbeddedEarmark.class.getName() + ".");
  }

  @Override
  public ManagedConnection createManagedConnection(
      @Nullable Subject subject, @Nullable ConnectionRequestInfo info) throws ResourceException {
    try {
      return new PooledConnection(database());
    } catch (EarmarkException e) {
      throw new ResourceException(e.getMessage(), e);
    }
  }

  @Override
  @SuppressWarnings("rawtypes") // As the interface has it.
  public @Nullable ManagedConnection matchManagedConnections(
      Set candidates, @Nullable Subject subject, @Nullable ConnectionRequestInfo info) {
    for (Object candidate : candidates) {
      if (candidate instanceof PooledConnection connection && serves(connection)) {
        return connection;
      }
    }
    return null;
  }

  @Override
  @SuppressWarnings("rawtypes") // As the interface has it.
  public Set getInvalidConnections(Set candidates) {
    Set<Object> invalid = new HashSet<>();
    for (Object candidate : candidates) {
      if (candidate instanceof PooledConnection connection && !connection.isValid()) {
        invalid.add(connection);
      }
    }
    return invalid;
  }

  private boolean serves(PooledConnection connection) {
    return connection.isValid() && connection.reaches(database());
  }

  private ManagedDatabase database() {
    if (adapter == null) {
      throw new EarmarkException(ErrorCode.CLOSED, "This connection factory has no adapter.");
    }
    return adapter.database(dataSource);
  }

  @Override
  public TransactionSupportLevel getTransactionSupport() {
    return TransactionSupportLevel.XATransaction;
  }

  @Override
  public @Nullable ResourceAdapter getResourceAdapter() {
    return adapter;
  }

  @Override
  public void setResourceAdapter(ResourceAdapter adapter) throws ResourceException {
    if (!(adapter instanceof EarmarkResourceAdapter earmark)) {
      throw new ResourceException("Not an Earmark adapter: " + adapter);
    }
    this.adapter = earmark;
  }

  @Override
  public @Nullable PrintWriter getLogWriter() {
    return logWriter;
  }

  @Override
  public void setLogWriter(@Nullable PrintWriter logWriter) {
    this.logWriter = logWriter;
  }

  /** The JNDI name of this factory's data source; blank for the adapter's. */
  public String getDataSource() {
    return dataSource;
  }

  /** Sets {@link #getDataSource}. */
  public void setDataSource(@Nullable String dataSource) {
    this.dataSource = Objects.toString(dataSource, "").strip();
  }

  /** The JNDI name of the application's own data source, for one-database commit; blank for XA. */
  public String getApplicationDataSource() {
    return applicationDataSource;
  }

  /** Sets {@link #getApplicationDataSource}. */
  public void setApplicationDataSource(@Nullable String applicationDataSource) {
    this.applicationDataSource = Objects.toString(applicationDataSource, "").strip();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof EarmarkManagedConnectionFactory that
        && dataSource.equals(that.dataSource)
        && applicationDataSource.equals(that.applicationDataSource)
        && Objects.equals(adapter, that.adapter);
  }

  @Override
  public int hashCode() {
    return dataSource.hashCode();
  }
}
