package io.earmark.connector.internal.caller;

import io.earmark.Caller;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import java.util.List;
import java.util.Optional;
import javax.naming.InitialContext;
import javax.naming.NamingException;
import org.jspecify.annotations.Nullable;

/**
 * The caller of one call, looked up only if something asks.
 *
 * <p>Jakarta EE has no one way for a library to learn this, so the first source that works on this
 * thread decides. If none does, that is an error: to guess "anonymous" would free a signed-in
 * caller from its own limits.
 */
public final class ContainerCaller implements Caller {

  /** One way to ask. It throws if it does not work here. */
  private interface Source {
    Caller find() throws NamingException, ReflectiveOperationException;
  }

  // A method reference would link its class at once, and fail where the API is missing.
  @SuppressWarnings("UnnecessaryLambda")
  private static final List<Source> SOURCES =
      List.of(
          () -> EjbCaller.find(),
          () -> SecurityContextCaller.find(),
          () -> RequestCaller.find(),
          () -> LibertyCaller.find(),
          () -> WildFlyCaller.find());

  private final Thread thread = Thread.currentThread();
  private @Nullable Caller found;

  /** The caller on this thread. */
  public ContainerCaller() {}

  @Override
  public Optional<String> principal() {
    return found().principal();
  }

  @Override
  public boolean isIn(String group) {
    return found().isIn(group);
  }

  private Caller found() {
    if (!thread.equals(Thread.currentThread())) {
      throw new IllegalStateException("The container's caller is known only on its own thread.");
    }
    if (found == null) {
      found = find();
    }
    return found;
  }

  private static Caller find() {
    EarmarkException unknown =
        new EarmarkException(
            ErrorCode.BAD_CONFIGURATION,
            "The server cannot say who is calling on this thread. Call from a bean, a servlet or"
                + " a managed executor, or name the caller with Earmark.onBehalfOf.");
    for (Source source : SOURCES) {
      try {
        return source.find();
      } catch (NamingException | ReflectiveOperationException | RuntimeException | LinkageError e) {
        unknown.addSuppressed(e);
      }
    }
    throw unknown;
  }

  /** Fails on a thread that the application started itself, which has lost its caller. */
  static Caller nobody() throws NamingException {
    lookUp("java:app/AppName", String.class);
    return ANONYMOUS;
  }

  @SuppressWarnings("BanJNDI") // Only the platform's own names are passed.
  static <T> T lookUp(String name, Class<T> type) throws NamingException {
    return type.cast(InitialContext.doLookup(name));
  }
}
