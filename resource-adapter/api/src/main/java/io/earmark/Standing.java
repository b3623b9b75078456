package io.earmark;

import java.io.Serializable;
import java.time.Instant;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Where a quota or lease is in its life.
 *
 * @param promise which one
 * @param state whether it is in force, or how it ended
 * @param holder who it was granted to
 * @param grantedAt when
 * @param expiresAt when it expires, or would have
 * @param endedAt when it ended
 * @param endedBy who revoked it, or the transaction that used it
 * @param reason why it was revoked
 */
public record Standing(
    Promise promise,
    State state,
    String holder,
    Instant grantedAt,
    Instant expiresAt,
    @Nullable Instant endedAt,
    @Nullable String endedBy,
    @Nullable String reason)
    implements Serializable {

  /** All but the first are final. */
  public enum State {
    ACTIVE,
    /** A quota that has served its transaction. */
    USED,
    /** A quota that its holder gave back. */
    CANCELLED,
    /** A lease that its holder gave back. */
    RELEASED,
    /** Taken away, by an operator or a role. */
    REVOKED,
    EXPIRED
  }

  /** Whether it is in force. */
  public boolean active() {
    return state == State.ACTIVE;
  }

  /** A clause that says how and when it ended, or until when it lasts. */
  public String describe() {
    String name =
        (promise instanceof QuotaHandle ? "quota " : "lease ") + promise.id() + " of " + holder;
    if (active()) {
      return name + " lasts until " + expiresAt;
    }
    return name
        + (state == State.EXPIRED ? " " : " was ")
        + state.name().toLowerCase(Locale.ROOT)
        + (endedBy == null ? "" : " by " + endedBy)
        + " at "
        + endedAt
        + (reason == null ? "" : " (" + reason + ")");
  }
}
