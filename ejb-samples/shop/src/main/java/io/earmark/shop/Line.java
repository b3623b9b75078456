package io.earmark.shop;

import jakarta.persistence.Embeddable;

/** A quantity of one product. A negative quantity is a return. */
@Embeddable
public class Line {

  private String code = "";
  private int quantity;

  /** For JPA. */
  protected Line() {}

  /** A line that buys or returns at least one unit. */
  public Line(String code, int quantity) {
    this.code = Names.checked("A product code", code);
    if (quantity == 0) {
      throw new BadOrderException("The quantity of " + code + " is zero.");
    }
    this.quantity = quantity;
  }

  /** The product's code. */
  public String code() {
    return code;
  }

  /** The units bought or, if negative, returned. */
  public int quantity() {
    return quantity;
  }
}
