package io.earmark.connector.internal;

import io.earmark.EarmarkEvent;
import io.earmark.EarmarkException;
import io.earmark.EarmarkListener;
import io.earmark.ErrorCode;
import io.earmark.Subscription;
import io.earmark.internal.outbox.Delivery;
import io.earmark.internal.outbox.EventStore;
import io.earmark.internal.outbox.Subscriber;
import jakarta.resource.spi.endpoint.MessageEndpointFactory;
import jakarta.transaction.TransactionManager;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The running subscribers of one database. */
public final class Inflow {

  private final EventStore store;
  private final Executor threads;
  private final @Nullable TransactionSynchronizationRegistry registry;
  private final Duration patience;
  private final Set<Subscriber> running = ConcurrentHashMap.newKeySet();
  private boolean closed;

  Inflow(
      EventStore store,
      Executor threads,
      @Nullable TransactionSynchronizationRegistry registry,
      Duration patience) {
    this.store = store;
    this.threads = threads;
    this.registry = registry;
    this.patience = patience;
  }

  /** Starts to deliver to a message-driven bean, and returns what stops that. */
  public Runnable start(Subscription subscription, MessageEndpointFactory endpoints) {
    return run(subscription, new EndpointDelivery(endpoints, registry));
  }

  /** Starts to deliver to a plain listener, and returns what stops that. */
  public Runnable start(
      Subscription subscription, TransactionManager manager, EarmarkListener listener) {
    return run(subscription, new TransactedDelivery(manager, listener));
  }

  private synchronized Runnable run(
      Subscription subscription, Function<EarmarkEvent, Delivery> delivery) {
    if (closed) {
      throw new EarmarkException(ErrorCode.CLOSED, "The Earmark adapter has stopped.");
    }
    Subscriber subscriber = new Subscriber(store, subscription, delivery, threads, patience);
    subscriber.start();
    running.add(subscriber);
    return () -> {
      subscriber.close();
      running.remove(subscriber);
    };
  }

  /** Starts no more subscribers, and hands over the running ones to be closed. */
  synchronized List<Subscriber> shut() {
    closed = true;
    List<Subscriber> last = List.copyOf(running);
    running.clear();
    return last;
  }
}
