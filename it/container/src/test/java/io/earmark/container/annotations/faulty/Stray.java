package io.earmark.container.annotations.faulty;

import io.earmark.cdi.TransactionRole;

/** A class that CDI does not discover. */
public class Stray {
  @TransactionRole("owner")
  public void lost() {}
}
