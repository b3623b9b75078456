package io.earmark.connector.internal;

import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.EarmarkFactory;
import io.earmark.ErrorCode;
import io.earmark.connector.internal.caller.ContainerCaller;
import io.earmark.internal.batch.Doomed;
import jakarta.resource.Referenceable;
import jakarta.resource.ResourceException;
import jakarta.resource.spi.ConnectionManager;
import jakarta.resource.spi.ManagedConnectionFactory;
import jakarta.transaction.RollbackException;
import java.io.Serializable;
import java.util.function.Supplier;
import javax.naming.Reference;
import org.jspecify.annotations.Nullable;

/** The connection factory in a server, whose connection manager pools and enlists. */
public final class ContainerFactory implements EarmarkFactory, Referenceable, Serializable {

  private static final long serialVersionUID = 1L;

  /** Finds the factory's database, which is another one after the adapter has restarted. */
  public interface Locator extends Supplier<ManagedDatabase>, Serializable {}

  private final ManagedConnectionFactory connections;
  private final Locator database;
  private final ConnectionManager container;
  private final String applicationDataSource;
  private transient volatile @Nullable ApplicationDatabase application;
  private @Nullable Reference reference;

  /**
   * A factory that allocates through this connection manager.
   *
   * @param applicationDataSource the JNDI name of the data source that takes its marks; empty for
   *     XA
   */
  public ContainerFactory(
      ManagedConnectionFactory connections,
      Locator database,
      ConnectionManager container,
      String applicationDataSource) {
    this.applicationDataSource = applicationDataSource;
    this.database = database;
    this.connections = connections;
    this.container = container;
  }

  @Override
  public Earmark open() {
    if (application == null && !applicationDataSource.isEmpty()) {
      application = ApplicationDatabase.named(applicationDataSource);
    }
    return new RoamingHandle(this::allocate, database, ContainerCaller::new, application);
  }

  private Handle allocate() {
    try {
      return (Handle) container.allocateConnection(connections, null);
    } catch (ResourceException e) {
      // WildFly gives no RollbackException as the cause.
      throw database.get().adapter().transactionIsLost() ? lost() : explain(e);
    }
  }

  private static Doomed lost() {
    return new Doomed("it has timed out, or was marked for rollback");
  }

  private static EarmarkException explain(ResourceException e) {
    for (Throwable cause = e; cause != null; cause = cause.getCause()) {
      if (cause instanceof EarmarkException known) {
        return new EarmarkException(known.code(), known.reason(), e);
      }
      if (cause instanceof RollbackException) {
        return lost();
      }
    }
    return new EarmarkException(
        ErrorCode.UNAVAILABLE, "The server gave no Earmark connection: " + e.getMessage(), e);
  }

  @Override
  public @Nullable Reference getReference() {
    return reference;
  }

  @Override
  public void setReference(Reference reference) {
    this.reference = reference;
  }
}
