package io.earmark.connector.internal;

import io.earmark.EarmarkEvent;
import io.earmark.EarmarkListener;
import io.earmark.internal.outbox.Delivery;
import jakarta.resource.ResourceException;
import jakarta.resource.spi.UnavailableException;
import jakarta.resource.spi.endpoint.MessageEndpoint;
import jakarta.resource.spi.endpoint.MessageEndpointFactory;
import jakarta.transaction.Status;
import jakarta.transaction.Synchronization;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.lang.reflect.Method;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Hands an event to a message-driven bean. The container begins and ends the transaction, and is
 * silent about a rollback, so a synchronization finds out how it ended.
 */
final class EndpointDelivery implements Function<EarmarkEvent, Delivery> {

  private final MessageEndpointFactory endpoints;
  private final @Nullable TransactionSynchronizationRegistry registry;
  private final Method onEvent;

  EndpointDelivery(
      MessageEndpointFactory endpoints, @Nullable TransactionSynchronizationRegistry registry) {
    this.endpoints = endpoints;
    this.registry = registry;
    try {
      this.onEvent = EarmarkListener.class.getMethod("onEvent", EarmarkEvent.class);
    } catch (NoSuchMethodException e) {
      throw new LinkageError("The Earmark API is of another release.", e);
    }
  }

  @Override
  public Delivery apply(EarmarkEvent event) {
    MessageEndpoint endpoint;
    try {
      endpoint = endpoints.createEndpoint(null);
    } catch (UnavailableException e) {
      return new Delivery.Declined("The server has no bean for it: " + e.getMessage());
    }
    try {
      return deliver(endpoint, event);
    } catch (ResourceException | NoSuchMethodException e) {
      return Delivery.Failed.by(e);
    } finally {
      endpoint.release();
    }
  }

  private Delivery deliver(MessageEndpoint endpoint, EarmarkEvent event)
      throws ResourceException, NoSuchMethodException {
    boolean transacted = endpoints.isDeliveryTransacted(onEvent);
    Ending ending = new Ending();
    endpoint.beforeDelivery(onEvent);
    // As a resource, a failure to end the transaction cannot hide the bean's own exception.
    try (AfterDelivery after = endpoint::afterDelivery) {
      if (transacted) {
        if (registry == null) {
          return new Delivery.Failed("The server gave Earmark no synchronization registry.");
        }
        registry.registerInterposedSynchronization(ending);
      }
      ((EarmarkListener) endpoint).onEvent(event);
    }
    return !transacted || ending.committed
        ? new Delivery.Done()
        : new Delivery.Failed("The listener returned, but its transaction did not commit.");
  }

  private interface AfterDelivery extends AutoCloseable {
    @Override
    void close() throws ResourceException;
  }

  private static final class Ending implements Synchronization {
    private volatile boolean committed;

    @Override
    public void beforeCompletion() {
      // Only the outcome matters.
    }

    @Override
    public void afterCompletion(int status) {
      committed = status == Status.STATUS_COMMITTED;
    }
  }
}
