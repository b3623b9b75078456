package io.earmark.tickets.http;

import io.earmark.LeaseHandle;
import io.earmark.tickets.BadRequestException;
import jakarta.servlet.http.HttpServletRequest;
import java.io.Serializable;
import java.util.Optional;
import java.util.UUID;

/** A request's parameters, checked, and its session. */
record Call(HttpServletRequest request) {

  boolean has(String name) {
    return request.getParameter(name) != null;
  }

  String text(String name) {
    return matching(name, "\\P{C}{1,64}", "1 to 64 printable characters");
  }

  int tickets() {
    return Integer.parseInt(matching("tickets", "[1-9][0-9]{0,3}", "a number from 1 to 9999"));
  }

  LeaseHandle lease() {
    String form = "\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}";
    return new LeaseHandle(UUID.fromString(matching("lease", form, "the id of a lease")));
  }

  <T> Optional<T> kept(String key, Class<T> type) {
    return Optional.ofNullable(request.getSession(false))
        .map(session -> type.cast(session.getAttribute(key)));
  }

  void keep(String key, Serializable value) {
    request.getSession().setAttribute(key, value);
  }

  void forget(String key) {
    request.getSession().removeAttribute(key);
  }

  private String matching(String name, String form, String words) {
    String value = request.getParameter(name);
    if (value == null || !value.matches(form)) {
      throw new BadRequestException("The parameter " + name + " must be " + words + ".");
    }
    return value;
  }
}
