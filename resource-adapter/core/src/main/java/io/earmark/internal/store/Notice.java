package io.earmark.internal.store;

import io.earmark.Claimant;
import java.time.Instant;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * An event for the outbox.
 *
 * @param type what happened
 * @param claimant to what
 * @param subject its id
 * @param holder who held the quota or lease
 * @param at when
 * @param by who did it
 * @param reason why
 */
public record Notice(
    Type type,
    Claimant claimant,
    UUID subject,
    @Nullable String holder,
    Instant at,
    @Nullable String by,
    @Nullable String reason) {
  /** What happened. */
  public enum Type {
    EXPIRED,
    REVOKED,
    PREEMPTED
  }
}
