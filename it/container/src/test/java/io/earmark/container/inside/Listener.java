package io.earmark.container.inside;

import io.earmark.Earmark;
import io.earmark.EarmarkEvent;
import io.earmark.EarmarkListener;
import jakarta.annotation.Resource;
import jakarta.ejb.ActivationConfigProperty;
import jakarta.ejb.MessageDriven;
import jakarta.ejb.MessageDrivenContext;
import jakarta.inject.Inject;
import java.sql.SQLException;

/** Records each event, and then ends its transaction as the event's reason tells it to. */
@MessageDriven(
    activationConfig = {
      @ActivationConfigProperty(propertyName = "subscription", propertyValue = "test"),
      @ActivationConfigProperty(propertyName = "maxAttempts", propertyValue = "3"),
      @ActivationConfigProperty(propertyName = "retryDelay", propertyValue = "10ms")
    })
public class Listener implements EarmarkListener {

  @Inject private Earmark earmark;
  @Inject private Resources resources;
  @Resource private MessageDrivenContext context;

  @Override
  public void onEvent(EarmarkEvent event) {
    String[] plan = String.valueOf(event.reason()).split(",", -1);
    Sql jdbc = new Sql(resources.shop);
    try {
      jdbc.run("insert into heard values (?, ?, ?)", event.subject(), event.attempt(), event.by());
      switch (plan[Math.min(event.attempt(), plan.length) - 1]) {
        case "throw" -> throw new IllegalStateException("out of ink");
        case "mark" -> context.setRollbackOnly();
        case "vote no" -> {
          earmark.escrow("product.stock").add(event.holder(), 1);
          jdbc.run("insert into ticket values ('twice'), ('twice')");
        }
        case "restock" -> earmark.escrow("product.stock").add(event.holder(), 1);
        default -> {}
      }
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }
}
