package io.earmark.tickets;

import io.earmark.EarmarkEvent;
import io.earmark.EarmarkListener;
import jakarta.ejb.ActivationConfigProperty;
import jakarta.ejb.MessageDriven;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;

/** Records every expiry, revocation and preemption, so that customers can be told. */
@MessageDriven(
    activationConfig =
        @ActivationConfigProperty(propertyName = "subscription", propertyValue = "losses"))
public class LossRecorder implements EarmarkListener {

  @PersistenceContext private EntityManager em;

  @Override
  public void onEvent(EarmarkEvent event) {
    // An event can come twice. Its id is the row's key, so it is recorded once.
    if (em.find(Loss.class, event.id()) == null) {
      em.persist(new Loss(event));
    }
  }
}
