package io.earmark.internal.config;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import java.time.Duration;

/**
 * The limits of one engine.
 *
 * @param requestTimeout how long a call may wait for a lock or for the database
 * @param transactionTimeout how long holds last if the transaction manager does not say
 * @param queueLimit how many calls may wait at once
 */
public record Settings(Duration requestTimeout, Duration transactionTimeout, int queueLimit) {

  /** What an adapter has unless it is told otherwise. */
  public static final Settings DEFAULT =
      new Settings(Duration.ofSeconds(10), Duration.ofSeconds(120), 10_000);

  /** Checks each range. */
  public Settings {
    within("requestTimeout", requestTimeout, Duration.ofMillis(100), Duration.ofMinutes(10));
    within("transactionTimeout", transactionTimeout, Duration.ofSeconds(1), Duration.ofDays(1));
    if (queueLimit < 1 || queueLimit > 1_000_000) {
      throw bad("queueLimit is " + queueLimit + ", but must be from 1 to 1000000.");
    }
  }

  private static void within(String name, Duration value, Duration least, Duration most) {
    if (value.compareTo(least) < 0 || value.compareTo(most) > 0) {
      throw bad(
          "%s is %s, but must be from %s to %s."
              .formatted(
                  name, Durations.format(value), Durations.format(least), Durations.format(most)));
    }
  }

  private static EarmarkException bad(String reason) {
    return new EarmarkException(ErrorCode.BAD_CONFIGURATION, reason);
  }
}
