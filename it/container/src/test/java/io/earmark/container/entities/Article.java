package io.earmark.container.entities;

import io.earmark.jpa.Baseline;
import io.earmark.jpa.Escrowed;
import jakarta.persistence.Embeddable;
import jakarta.persistence.Embedded;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Transient;
import jakarta.persistence.Version;
import java.io.Serializable;
import java.util.UUID;

/** Field access, with a second escrowed field in an embeddable. */
@Entity
public class Article implements Serializable {
  @Id String code = UUID.randomUUID().toString();
  String name = "mug";

  @Escrowed(min = "0")
  int stock;

  @Embedded Backroom backroom = new Backroom();
  @Version int version;
  @Transient Baseline baseline;

  /** An embeddable with an escrowed field. */
  @Embeddable
  public static class Backroom implements Serializable {
    @Escrowed int reserve;

    void add(int amount) {
      reserve += amount;
    }
  }

  void take(int amount) {
    stock -= amount;
  }

  int stock() {
    return stock;
  }

  String name() {
    return name;
  }

  void rename(String newName) {
    name = newName;
  }
}
