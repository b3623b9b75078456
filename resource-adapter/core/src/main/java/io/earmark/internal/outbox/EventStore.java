package io.earmark.internal.outbox;

import io.earmark.EarmarkEvent;
import io.earmark.Subscription;
import java.util.Optional;

/**
 * A subscriber's side of the outbox. Each call is a transaction of its own, from any thread, and
 * fails with an {@link io.earmark.EarmarkException}.
 */
public interface EventStore {

  /**
   * Creates the subscription if there is none, and gives it some of the events that nobody has
   * claimed.
   *
   * @param redefine whether its types replace those that it has
   */
  void attend(Subscription subscription, boolean redefine);

  /**
   * Takes the event that has been due longest, and keeps it from others for the delivery time-out.
   * One whose last attempt never came to a result is parked instead.
   */
  Optional<EarmarkEvent> take(Subscription subscription);

  /**
   * Records how a delivery ended. A success always counts. Anything else is ignored if the event
   * has been taken again, or discarded, meanwhile.
   */
  void settle(Subscription subscription, EarmarkEvent event, Delivery delivery);
}
