package io.earmark.container.inside;

import jakarta.ejb.Stateless;
import jakarta.ejb.TransactionAttribute;
import jakarta.ejb.TransactionAttributeType;

/** Its {@code ibm-ejb-jar-ext.xml} has Liberty wrap each method in a local transaction. */
@Stateless
@TransactionAttribute(TransactionAttributeType.NOT_SUPPORTED)
public class LocalTransactions {

  public void run(Work work) throws Exception {
    work.run();
  }
}
