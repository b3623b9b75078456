package io.earmark.liberty;

import static java.util.Objects.requireNonNull;

import io.earmark.Caller;
import io.earmark.internal.postgres.mobile.DeviceServer;
import io.earmark.internal.wire.Protocol;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** A device's way to a server in the same JVM, with no HTTP. */
public final class DirectLink {

  /** Hears of each call, before the server does and after. It may throw. */
  public interface Tap {
    /** The result is null before the call. */
    void pass(String call, @Nullable Object[] arguments, @Nullable Object result, boolean answered);
  }

  private DirectLink() {}

  /**
   * The link of a member of {@code sales}. As at the gateway, policies are read anew for each call.
   */
  public static Protocol to(DeviceServer server, String principal, UUID device, Tap tap) {
    return (Protocol)
        Proxy.newProxyInstance(
            Protocol.class.getClassLoader(),
            new Class<?>[] {Protocol.class},
            (self, method, arguments) -> {
              tap.pass(method.getName(), arguments, null, false);
              try {
                Object result =
                    method.invoke(server.serve(Caller.of(principal, "sales"), device), arguments);
                tap.pass(method.getName(), arguments, result, true);
                return result;
              } catch (InvocationTargetException e) {
                throw requireNonNull(e.getCause());
              }
            });
  }
}
