package io.earmark.bank;

import jakarta.persistence.Entity;
import jakarta.persistence.EntityManager;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.GenerationType;
import jakarta.persistence.Id;
import java.math.BigDecimal;
import java.util.Optional;

/** One change to an account's balance. */
@Entity
@SuppressWarnings("UnusedVariable") // JPA reads the fields.
public class Posting {
  @Id
  @GeneratedValue(strategy = GenerationType.IDENTITY)
  private long id;

  private int account;
  private BigDecimal amount = BigDecimal.ZERO;
  private String reference = "";

  /** For JPA. */
  protected Posting() {}

  Posting(int account, BigDecimal amount, String reference) {
    this.account = account;
    this.amount = amount;
    this.reference = reference;
  }

  /** An account's posting with this reference. Of two that race, the unique key lets one commit. */
  static Optional<BigDecimal> amount(EntityManager em, int account, String reference) {
    return em
        .createQuery(
            "select p.amount from Posting p where p.account = :a and p.reference = :r",
            BigDecimal.class)
        .setParameter("a", account)
        .setParameter("r", reference)
        .getResultList()
        .stream()
        .findAny();
  }
}
