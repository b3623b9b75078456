package io.earmark;

import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * A durable subscription to events, and how a subscriber takes them. A message-driven bean gives
 * the same values as activation properties.
 *
 * @param name subscribers with the same name share its events
 * @param types the events that it gets
 * @param concurrency how many events this subscriber handles at once
 * @param maxAttempts after how many failures an event is parked
 * @param retryDelay the pause after the first failure. It doubles each time, up to an hour.
 * @param deliveryTimeout how long after a delivery began, with no result, it counts as failed
 */
public record Subscription(
    String name,
    Set<EarmarkEvent.Type> types,
    int concurrency,
    int maxAttempts,
    Duration retryDelay,
    Duration deliveryTimeout) {

  private static final Pattern NAME = Pattern.compile("\\p{Alnum}[\\p{Alnum}._-]{0,99}");
  private static final Duration LONGEST_DELAY = Duration.ofHours(1);

  /** Checks each range. */
  public Subscription {
    types = Set.copyOf(types);
    require(
        NAME.matcher(name).matches(),
        "A subscription's name is 1 to 100 ASCII letters, digits, dots, hyphens or underscores,"
            + " starting with a letter or digit, not '"
            + name
            + "'.");
    require(!types.isEmpty(), "A subscription needs at least one type of event.");
    require(
        within(concurrency, 1, 64),
        "concurrency is " + concurrency + ", but must be from 1 to 64.");
    require(
        within(maxAttempts, 1, 1000),
        "maxAttempts is " + maxAttempts + ", but must be from 1 to 1000.");
    require(
        within(retryDelay, Duration.ofMillis(10), LONGEST_DELAY),
        "retryDelay is " + retryDelay + ", but must be from 10ms to 1h.");
    require(
        within(deliveryTimeout, Duration.ofSeconds(1), Duration.ofDays(1)),
        "deliveryTimeout is " + deliveryTimeout + ", but must be from 1s to 1d.");
  }

  /** A subscription to the loss of claims, in all three ways, with the default limits. */
  public static Subscription named(String name) {
    return new Subscription(
        name,
        EnumSet.range(EarmarkEvent.Type.EXPIRED, EarmarkEvent.Type.PREEMPTED),
        2,
        10,
        Duration.ofSeconds(1),
        Duration.ofMinutes(2));
  }

  /** The same, for these types of event only. */
  public Subscription withTypes(EarmarkEvent.Type... only) {
    return new Subscription(
        name, Set.copyOf(List.of(only)), concurrency, maxAttempts, retryDelay, deliveryTimeout);
  }

  /** The same, with another {@link #concurrency}. */
  public Subscription withConcurrency(int threads) {
    return new Subscription(name, types, threads, maxAttempts, retryDelay, deliveryTimeout);
  }

  /** The same, with another {@link #maxAttempts}. */
  public Subscription withMaxAttempts(int attempts) {
    return new Subscription(name, types, concurrency, attempts, retryDelay, deliveryTimeout);
  }

  /** The same, with another {@link #retryDelay}. */
  public Subscription withRetryDelay(Duration delay) {
    return new Subscription(name, types, concurrency, maxAttempts, delay, deliveryTimeout);
  }

  /** The same, with another {@link #deliveryTimeout}. */
  public Subscription withDeliveryTimeout(Duration timeout) {
    return new Subscription(name, types, concurrency, maxAttempts, retryDelay, timeout);
  }

  /** The pause after this attempt, counted from 1, has failed. */
  public Duration delayAfter(int attempt) {
    Duration delay = retryDelay.multipliedBy(1L << Math.min(attempt - 1, 20));
    return delay.compareTo(LONGEST_DELAY) < 0 ? delay : LONGEST_DELAY;
  }

  private static <T extends Comparable<T>> boolean within(T value, T least, T most) {
    return value.compareTo(least) >= 0 && value.compareTo(most) <= 0;
  }

  private static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new EarmarkException(ErrorCode.BAD_CONFIGURATION, otherwise);
    }
  }
}
