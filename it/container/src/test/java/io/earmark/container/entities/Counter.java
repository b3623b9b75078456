package io.earmark.container.entities;

import io.earmark.cdi.Multiversion;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import jakarta.transaction.Transactional;
import java.util.function.Consumer;

/** A CDI bean whose methods do not call Earmark. */
@ApplicationScoped
public class Counter {
  @PersistenceContext EntityManager em;

  @Multiversion
  public void retrying(Consumer<EntityManager> work) {
    work.accept(em);
  }

  @Transactional
  public void run(Consumer<EntityManager> work) {
    work.accept(em);
  }
}
