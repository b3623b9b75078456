package io.earmark.tickets;

import io.earmark.Earmark;
import jakarta.ejb.Stateless;
import jakarta.inject.Inject;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import java.util.List;

/** What is on offer, and what has been lost. It changes nothing. */
@Stateless
public class Programme {

  private static final int MAX_LOSSES = 100;

  @Inject private Earmark earmark;
  @PersistenceContext private EntityManager em;

  /** The performance with this name. */
  public Performance performance(String name) {
    return existing(Performance.class, name);
  }

  /** The seat with this name. */
  public Seat seat(String name) {
    return existing(Seat.class, name);
  }

  /** How many standing tickets are neither sold nor promised. */
  public int standing(String performance) {
    return earmark.escrow(Performance.STANDING).read(performance).available().intValueExact();
  }

  /** A performance's seats, by name. */
  public List<Seat> seats(String performance) {
    return em.createQuery(
            "select s from Seat s where s.performance = :p order by s.name", Seat.class)
        .setParameter("p", performance)
        .getResultList();
  }

  /** What someone has lost lately, newest first. */
  public List<Loss> losses(String holder) {
    return em.createQuery(
            "select l from Loss l where l.holder = :h order by l.event desc", Loss.class)
        .setParameter("h", holder)
        .setMaxResults(MAX_LOSSES)
        .getResultList();
  }

  private <T> T existing(Class<T> type, String name) {
    T found = em.find(type, name);
    if (found == null) {
      throw new BadRequestException(type.getSimpleName() + " " + name + " does not exist.");
    }
    return found;
  }
}
