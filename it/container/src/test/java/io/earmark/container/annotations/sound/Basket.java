package io.earmark.container.annotations.sound;

import io.earmark.cdi.TransactionRole;
import jakarta.ejb.Stateful;
import java.util.concurrent.Callable;

/** A bean that can be passivated, with a role on its class. */
@Stateful
@TransactionRole("clerk")
public class Basket {
  public String run(Callable<String> work) throws Exception {
    return work.call();
  }
}
