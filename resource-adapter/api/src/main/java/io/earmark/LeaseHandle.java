package io.earmark;

import static java.util.Objects.requireNonNull;

import java.util.UUID;

/**
 * A lease.
 *
 * @param id its id
 */
public record LeaseHandle(UUID id) implements Promise {
  /** Checks that there is an id. */
  public LeaseHandle {
    requireNonNull(id, "id");
  }
}
