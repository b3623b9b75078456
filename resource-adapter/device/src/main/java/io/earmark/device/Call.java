package io.earmark.device;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.wire.Protocol;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A mobile transaction to submit.
 *
 * @param arguments each as text, or null
 * @param least the level of guarantee without which it is declined; null to go on with none
 * @param patience how long it may wait on the server to be run again, if it fails there
 * @param samePath false to let the server take an alternative that the device passed over
 */
public record Call(
    String program,
    List<@Nullable String> arguments,
    Receipt.@Nullable Level least,
    Duration patience,
    boolean samePath) {

  /** Checks and copies. */
  public Call {
    requireNonNull(program, "program");
    arguments = Collections.unmodifiableList(new ArrayList<>(arguments));
    if (patience.isNegative() || patience.compareTo(Protocol.Transaction.LONGEST_WAIT) > 0) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST, "A transaction waits for up to 7 days, not " + patience + ".");
    }
  }

  /**
   * A program's latest version. An argument is a number, text, a boolean, a {@code UUID}, a {@code
   * java.time} value or null.
   */
  public static Call of(String program, @Nullable Object... arguments) {
    List<@Nullable String> texts = new ArrayList<>();
    for (Object argument : arguments) {
      texts.add(argument == null ? null : argument.toString());
    }
    return new Call(program, texts, null, Duration.ZERO, true);
  }

  /** A guarantee of this level or a better one, or else nothing is queued. */
  public Call requiring(Receipt.Level level) {
    return new Call(program, arguments, level, patience, samePath);
  }

  /**
   * If it does not commit on the server, it is run again as reservations end, for up to this long
   * from its arrival.
   */
  public Call waitingUpTo(Duration longest) {
    return new Call(program, arguments, least, longest, samePath);
  }

  /**
   * The server takes the first alternative that is possible, even if the device has guaranteed a
   * later one.
   */
  public Call firstPossible() {
    return new Call(program, arguments, least, patience, false);
  }
}
