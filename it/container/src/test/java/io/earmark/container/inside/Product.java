package io.earmark.container.inside;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;

/** The product's row, without the governed column. */
@Entity
public class Product {

  @Id String code;
  String name;

  public void rename(String name) {
    this.name = name;
  }
}
