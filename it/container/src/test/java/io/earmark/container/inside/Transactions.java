package io.earmark.container.inside;

import jakarta.annotation.Resource;
import jakarta.ejb.SessionContext;
import jakarta.ejb.Stateless;
import jakarta.ejb.TransactionAttribute;
import jakarta.ejb.TransactionAttributeType;

/** Runs work in transactions that the container begins and ends. */
@Stateless
public class Transactions {

  @Resource private SessionContext context;

  @TransactionAttribute(TransactionAttributeType.REQUIRES_NEW)
  public void commit(Work work) throws Exception {
    work.run();
  }

  @TransactionAttribute(TransactionAttributeType.REQUIRES_NEW)
  public void rollBack(Work work) throws Exception {
    work.run();
    context.setRollbackOnly();
  }

  @TransactionAttribute(TransactionAttributeType.NOT_SUPPORTED)
  public void without(Work work) throws Exception {
    work.run();
  }
}
