package io.earmark.internal.batch;

import java.time.Duration;

/**
 * What a request would rather wait for than take a poorer answer. It wears off with time.
 *
 * @param waited how long it has waited so far
 * @param forHolds for other people's claims to end: its caller chose to wait
 * @param forCatchUp for claims that have expired or ended to be cleared away
 * @param inContest whether its role has met claims, so that it has a batch to itself
 */
public record Patience(Duration waited, boolean forHolds, boolean forCatchUp, boolean inContest) {
  /** It wants an answer now. */
  public static final Patience NONE = new Patience(Duration.ZERO, false, false, false);
}
