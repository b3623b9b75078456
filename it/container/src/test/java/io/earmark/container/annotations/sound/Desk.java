package io.earmark.container.annotations.sound;

import io.earmark.cdi.Quota;
import io.earmark.cdi.TransactionRole;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.transaction.Transactional;
import java.util.concurrent.Callable;

/** A CDI bean whose role comes from its stereotype. */
@Clerical
@ApplicationScoped
public class Desk {
  public String asClerk(Callable<String> work) throws Exception {
    return work.call();
  }

  @Quota(column = "product.stock", key = "$1", take = "2")
  @Quota(column = "product.stock", key = "$1", take = "3")
  @TransactionRole("owner")
  public String asOwner(String code, Callable<String> work) throws Exception {
    return work.call();
  }

  @Transactional(Transactional.TxType.SUPPORTS)
  public String supports() {
    return "ran";
  }
}
