package io.earmark.bank.http;

import io.earmark.bank.BadRequestException;
import jakarta.servlet.http.HttpServletRequest;
import java.math.BigDecimal;
import java.util.Objects;

/** A request's parameters, checked. */
record Parameters(HttpServletRequest request) {
  int account(String name) {
    return Integer.parseInt(get(name, "[0-9]{1,9}", "an account's number"));
  }

  BigDecimal amount(String name) {
    return new BigDecimal(get(name, "[0-9]{1,9}(\\.[0-9]{1,2})?", "a number such as 12.50"));
  }

  String text(String name) {
    return get(name, "\\P{C}{1,64}", "1 to 64 printable characters");
  }

  private String get(String name, String form, String expected) {
    String value = Objects.toString(request.getParameter(name), "");
    if (!value.matches(form)) {
      throw new BadRequestException("Give " + name + " as " + expected + ".");
    }
    return value;
  }
}
