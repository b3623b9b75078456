package io.earmark;

import static java.util.Objects.requireNonNull;

import java.util.UUID;

/**
 * A quota.
 *
 * @param id its id
 */
public record QuotaHandle(UUID id) implements Promise {
  /** Checks that there is an id. */
  public QuotaHandle {
    requireNonNull(id, "id");
  }
}
