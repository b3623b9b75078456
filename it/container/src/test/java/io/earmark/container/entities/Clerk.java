package io.earmark.container.entities;

import jakarta.ejb.Stateless;
import jakarta.ejb.TransactionAttribute;
import jakarta.ejb.TransactionAttributeType;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import java.util.function.Consumer;
import java.util.function.Function;

/** An enterprise bean that knows nothing of Earmark. */
@Stateless
public class Clerk {
  @PersistenceContext EntityManager em;

  public <T> T get(Function<EntityManager, T> work) {
    return work.apply(em);
  }

  public void run(Consumer<EntityManager> work) {
    work.accept(em);
  }

  @TransactionAttribute(TransactionAttributeType.REQUIRES_NEW)
  public void apart(Consumer<EntityManager> work) {
    work.accept(em);
  }
}
