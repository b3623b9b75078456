package io.earmark.internal.worker;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.RefusedException;
import io.earmark.internal.batch.Doomed;
import io.earmark.internal.config.Durations;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/** The errors of waiting. */
final class Failures {

  private Failures() {}

  /** Whether nothing happened, and trying again may work. */
  static boolean passing(EarmarkException e) {
    return e.code() == ErrorCode.UNAVAILABLE || e.code() == ErrorCode.BUSY;
  }

  static EarmarkException of(RuntimeException e) {
    return e instanceof EarmarkException known
        ? known
        : new EarmarkException(ErrorCode.DATABASE_ERROR, "Unexpected failure: " + e, e);
  }

  /** A worker's error again, with the caller's stack. */
  static EarmarkException here(ExecutionException e) {
    EarmarkException error = (EarmarkException) requireNonNull(e.getCause());
    if (error instanceof RefusedException refused) {
      return new RefusedException(refused.refusal());
    }
    return error instanceof Doomed doomed
        ? new Doomed(doomed.why())
        : new EarmarkException(error.code(), error.reason(), error.getCause());
  }

  static EarmarkException gaveUp(Duration waited, @Nullable EarmarkException last) {
    String start = "Gave up after " + Durations.format(waited) + ". ";
    return last == null
        ? new EarmarkException(ErrorCode.UNAVAILABLE, start + "The database did not answer.")
        : new EarmarkException(last.code(), start + last.reason(), last.getCause());
  }

  static EarmarkException outcomeUnknown(@Nullable Throwable cause) {
    return new EarmarkException(
        ErrorCode.OUTCOME_UNKNOWN,
        "The database went silent during a commit, so this call may or may not have taken effect."
            + " A request with an id is safe to send again.",
        cause);
  }

  static EarmarkException brokeOff(Throwable cause) {
    return new EarmarkException(
        ErrorCode.OUTCOME_UNKNOWN,
        "An Earmark worker failed, so this call may or may not have taken effect: " + cause,
        cause);
  }

  static EarmarkException interrupted() {
    return new EarmarkException(ErrorCode.BUSY, "Interrupted while waiting. Nothing has changed.");
  }

  static EarmarkException overloaded(int limit) {
    return new EarmarkException(
        ErrorCode.OVERLOADED,
        limit
            + " calls are already waiting for the database (queueLimit). Nothing has changed."
            + " Try again later.");
  }

  static EarmarkException noPlace(int places, Duration waited) {
    return new EarmarkException(
        ErrorCode.OVERLOADED,
        "%d asynchronous requests were under way, and this one got no place within %s. It has changed nothing."
            .formatted(places, Durations.format(waited)));
  }

  static EarmarkException stopped() {
    return new EarmarkException(ErrorCode.CLOSED, "The Earmark adapter has stopped.");
  }
}
