package io.earmark;

import java.io.Serializable;
import java.time.Instant;
import java.util.Locale;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * News that someone lost a claim.
 *
 * @param id unique in its database, and the same in every delivery and subscription
 * @param type what happened
 * @param claimant what it happened to
 * @param subject that one's id: for a quota or lease, the {@linkplain Promise#id id of its handle}
 * @param holder who the quota or lease was granted to
 * @param time when it happened, on the database's clock
 * @param by who revoked or preempted it
 * @param reason why
 * @param attempt which delivery to this subscription this is, from 1
 */
public record EarmarkEvent(
    long id,
    Type type,
    Claimant claimant,
    UUID subject,
    @Nullable String holder,
    Instant time,
    @Nullable String by,
    @Nullable String reason,
    int attempt)
    implements Serializable {

  /** The ways to lose a claim. */
  public enum Type {
    /** A quota or lease reached its deadline. */
    EXPIRED,
    /** A quota or lease was taken away, by a call, an operator or a role. */
    REVOKED,
    /** A role rolled a transaction back. */
    PREEMPTED;

    /** As properties and the command spell it. */
    public String label() {
      return name().toLowerCase(Locale.ROOT);
    }
  }
}
