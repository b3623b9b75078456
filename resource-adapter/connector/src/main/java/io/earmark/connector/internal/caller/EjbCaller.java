package io.earmark.connector.internal.caller;

import io.earmark.Caller;
import jakarta.ejb.EJBContext;
import java.util.Set;
import javax.naming.NamingException;

/** The caller of an enterprise bean's method. */
final class EjbCaller {

  /** A bean always has a principal. These are Liberty's and WildFly's names for nobody. */
  private static final Set<String> NOBODY = Set.of("UNAUTHENTICATED", "anonymous");

  private static final String ANY_AUTHENTICATED = "**";
  private static final String NO_SUCH_ROLE = "io.earmark.no-such-role";

  private EjbCaller() {}

  static Caller find() throws NamingException {
    EJBContext context = ContainerCaller.lookUp("java:comp/EJBContext", EJBContext.class);
    String name = context.getCallerPrincipal().getName();
    return NOBODY.contains(name) && !isAuthenticated(context)
        ? Caller.ANONYMOUS
        : new SignedIn(name, context::isCallerInRole);
  }

  /** A real user may have such a name. With its security off, Liberty puts nobody in every role. */
  private static boolean isAuthenticated(EJBContext context) {
    return context.isCallerInRole(ANY_AUTHENTICATED) && !context.isCallerInRole(NO_SUCH_ROLE);
  }
}
