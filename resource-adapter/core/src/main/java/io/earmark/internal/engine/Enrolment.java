package io.earmark.internal.engine;

import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** A branch's multiversion transaction, if it has one, as its server remembers it. */
final class Enrolment {
  private @Nullable UUID party;
  private int steps;
  private boolean withheld;

  @Nullable UUID party() {
    return party;
  }

  /** The number of its latest step. */
  int steps() {
    return steps;
  }

  boolean withheld() {
    return withheld;
  }

  void entered(UUID id, int step) {
    party = id;
    steps = step;
  }

  void withhold() {
    withheld = true;
  }
}
