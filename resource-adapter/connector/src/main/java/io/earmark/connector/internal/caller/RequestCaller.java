package io.earmark.connector.internal.caller;

import io.earmark.Caller;
import jakarta.enterprise.inject.spi.BeanManager;
import jakarta.servlet.http.HttpServletRequest;
import javax.naming.NamingException;

/** The user of the current HTTP request. A request knows only the roles that are declared. */
final class RequestCaller {

  private RequestCaller() {}

  static Caller find() throws NamingException {
    HttpServletRequest request =
        ContainerCaller.lookUp("java:comp/BeanManager", BeanManager.class)
            .createInstance()
            .select(HttpServletRequest.class)
            .get();
    return SignedIn.orAnonymous(request.getUserPrincipal(), request::isUserInRole);
  }
}
