package io.earmark.container.annotations.faulty;

import io.earmark.cdi.Multiversion;
import io.earmark.cdi.Quota;
import io.earmark.cdi.TransactionRole;
import jakarta.ejb.Stateless;
import jakarta.ejb.TransactionAttribute;
import jakarta.ejb.TransactionAttributeType;

/** An enterprise bean with a mistake on each method. */
@Stateless
public class Careless {
  @Quota(column = "product.name", key = "code", take = "1")
  public void ungoverned(String code) {}

  @Quota(
      column = "product.stock",
      key = {"code", "code"},
      take = "1")
  public void arity(String code) {}

  @Quota(column = "product.stock", key = "cod", take = "1")
  public void typo(String code) {}

  @TransactionRole("clerck")
  public void role() {}

  @TransactionRole("owner")
  @TransactionAttribute(TransactionAttributeType.NEVER)
  public void never() {}

  public void inside() {
    typo("MUG");
  }

 @Multiversion(attempts = 0)
 public void stuck() {}
}
