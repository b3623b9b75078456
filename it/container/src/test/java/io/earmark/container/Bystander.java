package io.earmark.container;

import io.earmark.Earmark;
import io.earmark.EarmarkEvent;
import io.earmark.EarmarkListener;
import io.earmark.Quotas;
import io.earmark.Range;
import io.earmark.Terms;
import jakarta.ejb.ActivationConfigProperty;
import jakarta.ejb.MessageDriven;
import jakarta.ejb.TransactionAttribute;
import jakarta.ejb.TransactionAttributeType;
import jakarta.inject.Inject;
import java.time.Duration;

/** Gives the shop an active endpoint, with no transaction, that calls back into the adapter. */
@MessageDriven(
    activationConfig =
        @ActivationConfigProperty(propertyName = "subscription", propertyValue = "bystander"))
public class Bystander implements EarmarkListener {

  @Inject private Earmark earmark;

  @Override
  @TransactionAttribute(TransactionAttributeType.NOT_SUPPORTED)
  public void onEvent(EarmarkEvent event) {
    Quotas quotas = earmark.quotas();
    quotas.cancel(
        quotas.grant(Terms.lasting(Duration.ofMinutes(1)), Range.take("product.stock", "MUG", 1)));
  }
}
