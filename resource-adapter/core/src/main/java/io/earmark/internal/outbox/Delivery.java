package io.earmark.internal.outbox;

import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** How one attempt to hand over an event ended. */
public sealed interface Delivery {

  /** The listener returned, and its transaction, if it had one, committed. */
  record Done() implements Delivery {}

  /**
   * The listener was never called, so the attempt does not count.
   *
   * @param reason why not
   */
  record Declined(String reason) implements Delivery {}

  /**
   * The listener threw, or its transaction did not commit.
   *
   * @param reason what an operator is shown
   */
  record Failed(String reason) implements Delivery {
    private static final int MAX_LENGTH = 2000;
    private static final int MAX_CAUSES = 5;

    /** Makes the reason fit to store. */
    public Failed {
      reason = reason.substring(0, Math.min(reason.length(), MAX_LENGTH)).replace('\0', ' ');
    }

    /** Names the error and its causes, since a container wraps what a bean throws. */
    public static Failed by(Throwable error) {
      StringJoiner chain = new StringJoiner("; caused by ");
      @Nullable Throwable cause = error;
      for (int i = 0; cause != null && i < MAX_CAUSES; i++, cause = cause.getCause()) {
        String text = cause.toString();
        if (!chain.toString().contains(text)) {
          chain.add(text);
        }
      }
      return new Failed(chain.toString());
    }
  }
}
