package io.earmark.internal.store;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * What an item's row says about pins, so that a batch need not look for one where there is none.
 *
 * @param pinned whether some claim on it may be a pin
 * @param since when the longest-waiting request for a pin was made
 * @param until when that counts as given up, unless it is tried again
 */
public record PinState(boolean pinned, @Nullable Instant since, @Nullable Instant until) {
  /** Neither pinned nor wanted. */
  public static final PinState NONE = new PinState(false, null, null);

  /** Since when someone has been waiting to pin it; null if nobody is. */
  public @Nullable Instant wantedSince(Instant now) {
    return until != null && until.isAfter(now) ? since : null;
  }

  /** After a request, first made then, has had to wait. */
  public PinState wanted(Instant asked, Instant now, Duration lasting) {
    Instant earlier = wantedSince(now);
    // The wish of a request that has given up must not be kept alive by those after it.
    return earlier != null
            && earlier.isBefore(asked)
            && requireNonNull(until).isAfter(now.plus(lasting.dividedBy(2)))
        ? this
        : new PinState(pinned, asked, now.plus(lasting));
  }

  /** Once no claim on it is a pin. */
  public PinState unpinned(Instant now) {
    return wantedSince(now) == null ? NONE : new PinState(false, since, until);
  }
}
