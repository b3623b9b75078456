package io.earmark;

import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** For how long, and to whom, a quota or lease is granted. Immutable. */
public final class Terms {
  /** The longest that one grant, extension or renewal can ask for. */
  public static final Duration LONGEST = Duration.ofDays(3650);

  private final Duration duration;
  private final @Nullable String holder;
  private final @Nullable String id;

  private Terms(Duration duration, @Nullable String holder, @Nullable String id) {
    this.duration = duration;
    this.holder = holder;
    this.id = id;
  }

  /** For this long from the grant, on the database's clock. */
  public static Terms lasting(Duration duration) {
    if (duration.compareTo(Duration.ofMillis(1)) < 0 || duration.compareTo(LONGEST) > 0) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST,
          "A quota or lease lasts from 1 ms to "
              + LONGEST.toDays()
              + " days, not "
              + duration
              + ".");
    }
    return new Terms(duration, null, null);
  }

  /** Names the holder, for operators, refusals and events. The default is the caller's name. */
  public Terms heldBy(String holder) {
    return new Terms(duration, Request.checked("A holder's name", holder), id);
  }

  /** Makes the grant safe to send twice: a repeat returns the first one's handle. */
  public Terms withId(String id) {
    return new Terms(duration, holder, Request.checked("A request id", id));
  }

  /** How long it lasts. */
  public Duration duration() {
    return duration;
  }

  /** The holder's name, if one was given. */
  public Optional<String> holder() {
    return Optional.ofNullable(holder);
  }

  /** The request id, if it has one. */
  public Optional<String> id() {
    return Optional.ofNullable(id);
  }
}
