package io.earmark.shop;

import jakarta.persistence.CollectionTable;
import jakarta.persistence.ElementCollection;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.JoinColumn;
import jakarta.persistence.OrderColumn;
import jakarta.persistence.Table;
import java.util.ArrayList;
import java.util.List;

/** An invoice and its lines. A product may be on several lines. */
@Entity(name = "ShopOrder")
@Table(name = "shop_order")
public class Order {

  private static final int MAX_LINES = 10_000;

  @Id private String invoice = "";

  @ElementCollection
  @CollectionTable(name = "order_line", joinColumns = @JoinColumn(name = "invoice"))
  @OrderColumn(name = "line_no")
  private List<Line> lines = new ArrayList<>();

  /** For JPA. */
  protected Order() {}

  /** An order that has not been placed yet. */
  public Order(String invoice, List<Line> lines) {
    if (lines.isEmpty() || lines.size() > MAX_LINES) {
      throw new BadOrderException(
          "An order has 1 to " + MAX_LINES + " lines, not " + lines.size() + ".");
    }
    this.invoice = Names.checked("An invoice number", invoice);
    this.lines = new ArrayList<>(lines);
  }

  /** The invoice number, which the buyer chooses. */
  public String invoice() {
    return invoice;
  }

  /** The lines, in the buyer's order. */
  public List<Line> lines() {
    return List.copyOf(lines);
  }
}
