package io.earmark.container.entities;

import io.earmark.jpa.Escrowed;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.math.BigDecimal;
import java.util.UUID;

/** Property access, with a bound in its row. */
@Entity
public class Wallet {
  private String id = UUID.randomUUID().toString();
  private BigDecimal credit = BigDecimal.ZERO;
  private BigDecimal balance = BigDecimal.TEN;

  @Id
  public String getId() {
    return id;
  }

  public void setId(String id) {
    this.id = id;
  }

  public BigDecimal getCredit() {
    return credit;
  }

  public void setCredit(BigDecimal credit) {
    this.credit = credit;
  }

  @Escrowed(min = "-credit")
  public BigDecimal getBalance() {
    return balance;
  }

  public void setBalance(BigDecimal balance) {
    this.balance = balance;
  }
}
