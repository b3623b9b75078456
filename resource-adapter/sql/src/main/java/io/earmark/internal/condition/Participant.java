package io.earmark.internal.condition;

import java.time.Instant;
import java.util.List;
import java.util.UUID;

/**
 * A branch that has used a bi-state table, and has not rolled back.
 *
 * @param id its id
 * @param number lower for one that began earlier
 * @param state how far it has come
 * @param parts what it wrote between savepoints, oldest first. A savepoint undoes the latest ones.
 * @param deadline when it expires unless it has voted
 * @param waitsFor the branches whose votes it is waiting for
 * @param queued whether it only lets those go first, and need not
 */
public record Participant(
    UUID id,
    long number,
    State state,
    List<Long> parts,
    Instant deadline,
    List<UUID> waitsFor,
    boolean queued) {

  /** How far a branch has come. */
  public enum State {
    ACTIVE,
    PREPARED,
    COMMITTED
  }
}
