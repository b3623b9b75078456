package io.earmark.container.annotations.faulty;

import io.earmark.cdi.TransactionRole;
import jakarta.enterprise.context.ApplicationScoped;

/** A bean that the container cannot intercept. */
@ApplicationScoped
public class Sealed {
  @TransactionRole("owner")
  public final void shut() {}
}
