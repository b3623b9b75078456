package io.earmark;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Changes that are granted together or not at all. Takes and adds that name the same item are
 * summed first; each take-up-to then gets what they leave, in order. Immutable.
 */
public final class Request {

  /** The most changes in one request, and the most items in one transaction. */
  public static final int MAX_CHANGES = 50_000;

  /** The most characters in a request id. */
  public static final int MAX_ID_LENGTH = 200;

  /** The longest that a request may wait for holds to end. */
  public static final Duration MAX_WAIT = Duration.ofMinutes(10);

  private final List<Change> changes;
  private final @Nullable String id;
  private final Duration maxWait;
  private final @Nullable Promise promise;

  private Request(
      List<Change> changes, @Nullable String id, Duration maxWait, @Nullable Promise promise) {
    this.promise = promise;
    this.changes = changes;
    this.id = id;
    this.maxWait = maxWait;
  }

  /** A request for these changes, with no id, that does not wait. */
  public static Request of(Change... changes) {
    return of(Arrays.asList(changes));
  }

  /** A request for these changes, with no id, that does not wait. */
  public static Request of(Collection<Change> changes) {
    if (changes.isEmpty() || changes.size() > MAX_CHANGES) {
      throw bad("A request has 1 to " + MAX_CHANGES + " changes, not " + changes.size() + ".");
    }
    return new Request(List.copyOf(changes), null, Duration.ZERO, null);
  }

  /**
   * Makes the request safe to send twice. Once its transaction has committed, a repeat is {@link
   * Outcome.AlreadyDone}; until then a repeat waits. A refusal or a rollback frees the id.
   */
  public Request withId(String id) {
    return new Request(changes, checked("A request id", id), maxWait, promise);
  }

  /**
   * Draws on a quota or lease, as after {@link Earmark#use}. This form also works outside a
   * transaction, and a repeat of a request with an id is already done although its quota is used.
   */
  public Request using(Promise promise) {
    return new Request(changes, id, maxWait, requireNonNull(promise, "promise"));
  }

  /**
   * Lets the request wait for other transactions to end before it is refused. It is still refused
   * at once if it would not fit however they end.
   */
  public Request waitingUpTo(Duration maxWait) {
    if (maxWait.isNegative() || maxWait.compareTo(MAX_WAIT) > 0) {
      throw bad("A request waits from zero to " + MAX_WAIT + ", not " + maxWait + ".");
    }
    return new Request(changes, id, maxWait, promise);
  }

  /** The changes, in the order given. */
  public List<Change> changes() {
    return changes;
  }

  /** The request id, if it has one. */
  public Optional<String> id() {
    return Optional.ofNullable(id);
  }

  /** How long it may wait for other transactions to end. */
  public Duration maxWait() {
    return maxWait;
  }

  /** The quota or lease that it draws on, if it names one. */
  public Optional<Promise> promise() {
    return Optional.ofNullable(promise);
  }

  /** An id or a name, which must be short and printable. */
  static String checked(String what, String text) {
    if (text == null || text.isBlank() || text.length() > MAX_ID_LENGTH) {
      throw bad(what + " has 1 to " + MAX_ID_LENGTH + " characters and is not blank.");
    }
    if (text.codePoints().anyMatch(Request::unprintable)) {
      throw bad(what + " cannot have a control character or half a surrogate pair.");
    }
    return text;
  }

  private static boolean unprintable(int codePoint) {
    return Character.isISOControl(codePoint) || Character.getType(codePoint) == Character.SURROGATE;
  }

  private static EarmarkException bad(String message) {
    return new EarmarkException(ErrorCode.BAD_REQUEST, message);
  }
}
