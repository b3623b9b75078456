package io.earmark.tickets;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.math.BigDecimal;

/** A performance. Its {@code standing} column is not mapped: only Earmark changes that. */
@Entity
public class Performance {

  static final String STANDING = "performance.standing";
  static final String PRICE = "performance.price";

  @Id private String name = "";
  private BigDecimal price = BigDecimal.ZERO;

  /** Its key. */
  public String name() {
    return name;
  }

  /** Today's price of a ticket or a seat. */
  public BigDecimal price() {
    return price;
  }
}
