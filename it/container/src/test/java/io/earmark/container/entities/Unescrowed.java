package io.earmark.container.entities;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Version;
import java.util.UUID;

/** An article as it was before the annotation. */
@Entity
public class Unescrowed {
  @Id String code = UUID.randomUUID().toString();
  int stock = 100;
  @Version int version;

  void take(int amount) {
    stock -= amount;
  }
}
