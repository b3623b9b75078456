package io.earmark.gateway;

import io.earmark.ErrorCode;
import jakarta.ws.rs.container.ContainerRequestContext;
import jakarta.ws.rs.container.ContainerRequestFilter;
import jakarta.ws.rs.container.ContainerResponseContext;
import jakarta.ws.rs.container.ContainerResponseFilter;
import jakarta.ws.rs.container.PreMatching;
import jakarta.ws.rs.core.HttpHeaders;
import jakarta.ws.rs.ext.Provider;
import java.security.Principal;

/**
 * Limits each principal's rate. It also turns away whoever has not signed in, should a deployment
 * lose its constraint.
 */
@Provider
@PreMatching
public class Doorman implements ContainerRequestFilter, ContainerResponseFilter {

  private static final Rates RATES = new Rates();

  @Override
  public void filter(ContainerRequestContext request) {
    Principal caller = request.getSecurityContext().getUserPrincipal();
    if (caller == null) {
      request.abortWith(Problems.of(403, ErrorCode.NOT_PERMITTED, "A device must sign in."));
    } else if (!RATES.admits(caller.getName(), System.nanoTime())) {
      request.abortWith(
          Problems.of(
              429,
              ErrorCode.OVERLOADED,
              "A principal has %d calls a second, after a burst of %d."
                  .formatted(Rates.A_SECOND, Rates.BURST)));
    }
  }

  @Override
  public void filter(ContainerRequestContext request, ContainerResponseContext response) {
    response.getHeaders().putSingle(HttpHeaders.CACHE_CONTROL, "no-store");
  }
}
