package io.earmark.bank;

import io.earmark.jpa.Escrowed;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.math.BigDecimal;

/** An account. But for one annotation, it is an ordinary entity. */
@Entity
public class Account {
  static final String BALANCE = "account.balance";

  @Id private int id;

  @Escrowed(min = "-credit_limit")
  private BigDecimal balance = BigDecimal.ZERO;

  /** Changes the balance, and returns the posting that records it. */
  Posting post(BigDecimal amount, String reference) {
    balance = balance.add(amount);
    return new Posting(id, amount, reference);
  }
}
