package io.earmark.bank;

import jakarta.persistence.Entity;
import jakarta.persistence.EntityManager;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.GenerationType;
import jakarta.persistence.Id;
import java.math.BigDecimal;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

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
  private @Nullable String deposit;

  /** For JPA. */
  protected Posting() {}

  Posting(int account, BigDecimal amount, String reference) {
    this.account = account;
    this.amount = amount;
    this.reference = reference;
  }

  /** The posting of a cheque, which clears when this transaction terminates. */
  Posting(int account, BigDecimal amount, String reference, UUID deposit) {
    this(account, amount, reference);
    this.deposit = deposit.toString();
  }

  /** The transaction that paid a cheque in. */
  static Optional<UUID> deposit(EntityManager em, int account, String reference) {
    return em
        .createQuery(
            "select p.deposit from Posting p where p.account = :a and p.reference = :r and p.deposit is not null",
            String.class)
        .setParameter("a", account)
        .setParameter("r", reference)
        .getResultList()
        .stream()
        .findAny()
        .map(UUID::fromString);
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
