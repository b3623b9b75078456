package io.earmark.internal.worker;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.store.Session;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One worker's connection: opened when needed, and given back when idle, broken or old. */
final class Link {

  /** A busy worker also gives its connection back now and then, so that its pool can retire it. */
  private static final long MAX_AGE = TimeUnit.MINUTES.toNanos(5);

  private final Contact contact;
  private @Nullable Session session;
  private long openedAt;

  Link(Contact contact) {
    this.contact = contact;
  }

  /** Runs whole transactions on the connection, which a failure closes. */
  <T> T use(Function<Session, T> work) {
    if (session != null && System.nanoTime() - openedAt > MAX_AGE) {
      close();
    }
    try {
      if (session == null) {
        session = contact.open();
        openedAt = System.nanoTime();
      }
      T result = work.apply(session);
      contact.answered();
      return result;
    } catch (RuntimeException e) {
      EarmarkException failure = Failures.of(e);
      // The store has rolled back after its own errors, and the connection is sound after these.
      if (failure.code() != ErrorCode.BUSY
          && !failure.code().isBadInput()
          && !failure.code().isRefusal()) {
        close();
      }
      throw failure;
    }
  }

  void close() {
    if (session != null) {
      session.close();
      session = null;
    }
  }
}
