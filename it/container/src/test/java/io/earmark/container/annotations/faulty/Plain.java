package io.earmark.container.annotations.faulty;

import io.earmark.cdi.TransactionRole;

/** A class in a library that has no beans at all. */
public class Plain {
  @TransactionRole("owner")
  public void lost() {}
}
