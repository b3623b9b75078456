package io.earmark.tickets;

import jakarta.persistence.Entity;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.GenerationType;
import jakarta.persistence.Id;
import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/** Some standing tickets, or one seat, that have been sold. */
@Entity
@SuppressWarnings("UnusedVariable") // JPA reads the fields.
public class Sale {

  @Id
  @GeneratedValue(strategy = GenerationType.IDENTITY)
  private long id;

  private String buyer = "";
  private String performance = "";
  private @Nullable String seat;
  private int tickets;
  private BigDecimal total = BigDecimal.ZERO;

  /** For JPA. */
  protected Sale() {}

  Sale(String buyer, String performance, @Nullable String seat, int tickets, BigDecimal price) {
    this.buyer = buyer;
    this.performance = performance;
    this.seat = seat;
    this.tickets = tickets;
    this.total = price.multiply(BigDecimal.valueOf(tickets));
  }

  /** Its number, once it has committed. */
  public long id() {
    return id;
  }

  /** What it cost. */
  public BigDecimal total() {
    return total;
  }
}
