package io.earmark.multiversion;

import static java.util.Objects.requireNonNull;

import io.earmark.LeaseHandle;
import java.io.Serializable;
import java.util.UUID;

/**
 * A multiversion transaction that spans requests. It works on any server, for whoever has it.
 *
 * @param id its name in errors and on the command line
 * @param lease the lease whose end rolls it back
 */
public record LongTransaction(UUID id, LeaseHandle lease) implements Serializable {
  /** Checks that nothing is missing. */
  public LongTransaction {
    requireNonNull(id, "id");
    requireNonNull(lease, "lease");
  }
}
