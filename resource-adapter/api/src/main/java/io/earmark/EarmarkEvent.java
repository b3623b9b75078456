package io.earmark;

import java.io.Serializable;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * News that someone lost a claim, or of a mobile transaction.
 *
 * @param id unique in its database, and the same in every delivery and subscription
 * @param type what happened
 * @param claimant what it happened to
 * @param subject that one's id: for a quota or lease, the {@linkplain Promise#id id of its handle}
 * @param holder who the quota or lease was granted to, or whose device sent the transaction
 * @param time when it happened, on the database's clock
 * @param by who revoked or preempted it; for a mobile transaction, its program
 * @param reason why
 * @param details a notification's values; or {@code committed}, {@code rolled_back} or {@code
 *     failed}, and then the results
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
    List<@Nullable String> details,
    int attempt)
    implements Serializable {

  /** What can happen. */
  public enum Type {
    /** A quota or lease reached its deadline. */
    EXPIRED,
    /** A quota or lease was taken away, by a call, an operator or a role. */
    REVOKED,
    /** A role rolled a transaction back. */
    PREEMPTED,
    /** A mobile transaction has its final result. */
    RESULT,
    /** The final run of a mobile transaction met a NOTIFY. */
    NOTIFICATION;

    /** As properties and the command spell it. */
    public String label() {
      return name().toLowerCase(Locale.ROOT);
    }
  }
}
