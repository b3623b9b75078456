package io.earmark.container.annotations.sound;

import io.earmark.EarmarkEvent;
import io.earmark.EarmarkListener;
import io.earmark.cdi.Quota;
import io.earmark.cdi.TransactionRole;
import jakarta.ejb.ActivationConfigProperty;
import jakarta.ejb.MessageDriven;
import jakarta.inject.Inject;

/** A message-driven bean whose key comes from its message. */
@MessageDriven(
    activationConfig =
        @ActivationConfigProperty(propertyName = "subscription", propertyValue = "test"))
public class Restocker implements EarmarkListener {
  @Inject private Probe probe;

  @Override
  @Quota(column = "product.stock", key = "event.holder", take = "6")
  @TransactionRole("clerk")
  public void onEvent(EarmarkEvent event) {
    probe.event().complete(probe.look(event.holder()));
  }
}
