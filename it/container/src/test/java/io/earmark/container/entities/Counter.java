package io.earmark.container.entities;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import jakarta.transaction.Transactional;
import java.util.function.Consumer;

/** A CDI bean that knows nothing of Earmark. */
@ApplicationScoped
public class Counter {
  @PersistenceContext EntityManager em;

  @Transactional
  public void run(Consumer<EntityManager> work) {
    work.accept(em);
  }
}
