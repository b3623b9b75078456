package io.earmark.connector.internal;

import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.EarmarkFactory;
import io.earmark.ErrorCode;
import io.earmark.internal.batch.Step;
import jakarta.resource.Referenceable;
import jakarta.resource.ResourceException;
import jakarta.resource.spi.ConnectionManager;
import jakarta.resource.spi.ManagedConnectionFactory;
import jakarta.transaction.RollbackException;
import java.io.Serializable;
import javax.naming.Reference;
import org.jspecify.annotations.Nullable;

/** The connection factory in a server, whose connection manager pools and enlists. */
public final class ContainerFactory implements EarmarkFactory, Referenceable, Serializable {

  private static final long serialVersionUID = 1L;

  private final ManagedConnectionFactory connections;
  private final ConnectionManager container;
  private @Nullable Reference reference;

  /** A factory that allocates through this connection manager. */
  public ContainerFactory(ManagedConnectionFactory connections, ConnectionManager container) {
    this.connections = connections;
    this.container = container;
  }

  @Override
  public Earmark open() {
    return new RoamingHandle(this::allocate);
  }

  private Handle allocate() {
    try {
      return (Handle) container.allocateConnection(connections, null);
    } catch (ResourceException e) {
      throw explain(e);
    }
  }

  private static EarmarkException explain(ResourceException e) {
    for (Throwable cause = e; cause != null; cause = cause.getCause()) {
      if (cause instanceof EarmarkException known) {
        return new EarmarkException(known.code(), known.reason(), e);
      }
      if (cause instanceof RollbackException) {
        return Step.ended("it has timed out, or was marked for rollback");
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
