package io.earmark.connector.internal.caller;

import io.earmark.Caller;
import java.security.Principal;
import java.util.HashSet;
import java.util.Set;
import javax.naming.NamingException;

/** The caller by WildFly's own API, for a managed executor's task, which has no request. */
final class WildFlyCaller {

  private WildFlyCaller() {}

  static Caller find() throws ReflectiveOperationException, NamingException {
    Class<?> domains = Class.forName("org.wildfly.security.auth.server.SecurityDomain");
    Object domain = domains.getMethod("getCurrent").invoke(null);
    Object identity = domains.getMethod("getCurrentSecurityIdentity").invoke(domain);
    Class<?> type = identity.getClass();
    if ((Boolean) type.getMethod("isAnonymous").invoke(identity)) {
      return ContainerCaller.nobody();
    }
    Set<Object> roles = new HashSet<>();
    ((Iterable<?>) type.getMethod("getRoles").invoke(identity)).forEach(roles::add);
    Principal principal = (Principal) type.getMethod("getPrincipal").invoke(identity);
    return new SignedIn(principal.getName(), roles::contains);
  }
}
