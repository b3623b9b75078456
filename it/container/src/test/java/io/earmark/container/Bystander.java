package io.earmark.container;

import io.earmark.Earmark;
import io.earmark.EarmarkEvent;
import io.earmark.EarmarkListener;
import jakarta.ejb.ActivationConfigProperty;
import jakarta.ejb.MessageDriven;
import jakarta.ejb.TransactionAttribute;
import jakarta.ejb.TransactionAttributeType;
import jakarta.inject.Inject;

/** Gives the shop an active endpoint, with no transaction, that calls back into the adapter. */
@MessageDriven(
    activationConfig =
        @ActivationConfigProperty(propertyName = "subscription", propertyValue = "bystander"))
public class Bystander implements EarmarkListener {

  @Inject private Earmark earmark;

  @Override
  @TransactionAttribute(TransactionAttributeType.NOT_SUPPORTED)
  public void onEvent(EarmarkEvent event) {
    earmark.escrow("product.stock").read("MUG");
  }
}
