package io.earmark.container.entities;

import jakarta.ejb.Stateful;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import jakarta.persistence.PersistenceContextType;

/** Keeps its article managed between transactions. */
@Stateful
public class Basket {
  @PersistenceContext(type = PersistenceContextType.EXTENDED)
  EntityManager em;

  private Article article;

  public void choose(String code) {
    article = em.find(Article.class, code);
  }

  public void take(int amount) {
    article.take(amount);
  }
}
