package io.earmark.container.annotations.faulty;

import io.earmark.cdi.TransactionRole;
import jakarta.ejb.Stateless;

/** An enterprise bean in a library that has discovery turned off. */
@Stateless
public class Shelved {
  @TransactionRole("owner")
  public void lost() {}
}
