package io.earmark.connector.internal.caller;

import io.earmark.Caller;
import jakarta.enterprise.inject.spi.BeanManager;
import jakarta.security.enterprise.SecurityContext;
import javax.naming.NamingException;

/** The caller as Jakarta Security has it: in servlets, CDI beans and managed executors. */
final class SecurityContextCaller {

  private SecurityContextCaller() {}

  static Caller find() throws NamingException {
    SecurityContext context =
        ContainerCaller.lookUp("java:comp/BeanManager", BeanManager.class)
            .createInstance()
            .select(SecurityContext.class)
            .get();
    return SignedIn.orAnonymous(context.getCallerPrincipal(), context::isCallerInRole);
  }
}
