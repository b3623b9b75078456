package io.earmark;

import java.io.Serializable;
import java.util.UUID;

/**
 * The handle of a quota or a lease. It is only an id, so it fits an HTTP session and works on any
 * server of the same database. The id cannot be guessed, and whoever has it can use the promise.
 */
public sealed interface Promise extends Serializable permits QuotaHandle, LeaseHandle {
  /** Its id, as the command prints it. */
  UUID id();
}
