package io.earmark;

import java.io.Serializable;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A claim in the way of a request.
 *
 * @param claimant what owns it
 * @param owner the start of that one's id. The whole id of a quota or lease would let others use
 *     it.
 * @param holder who the quota or lease was granted to; null for a transaction
 * @param claim the claim in words, such as {@code a value-change reservation on seat.taken[4A]}
 * @param until when it ends at the latest, unless it is renewed; null if it waits for a transaction
 *     manager's decision
 */
public record Conflict(
    Claimant claimant, String owner, @Nullable String holder, String claim, @Nullable Instant until)
    implements Serializable {

  /** A clause that names the claim and says when it ends. */
  public String describe() {
    return "%s %s%s has %s until %s"
        .formatted(
            claimant.label(),
            owner,
            holder == null ? "" : " of " + holder,
            claim,
            until == null ? "its transaction is decided" : until);
  }
}
