package io.earmark.container.entities;

import io.earmark.jpa.Multiversion;
import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToOne;
import java.util.UUID;

/** A multiversion entity, with a reference that weaving makes lazy. */
@Entity
@Multiversion
public class Berth {
  @Id String id = UUID.randomUUID().toString();
  int free = 2;

  @ManyToOne(fetch = FetchType.LAZY)
  Berth neighbour;

  int free() {
    return free;
  }

  Berth neighbour() {
    return neighbour;
  }

  void book(int places) {
    free -= places;
  }
}
