package io.earmark.marketplace.http;

import io.earmark.marketplace.BadRequestException;
import jakarta.servlet.ServletRequest;
import java.math.BigDecimal;

/** What a request gives, by the kind of each value. */
record Form(ServletRequest request) {
  String name(String field) {
    return matching(field, "[\\w.-]{1,32}", "1 to 32 letters, digits, dots or hyphens");
  }

  BigDecimal price(String field) {
    return new BigDecimal(matching(field, "\\d{1,8}(\\.\\d\\d?)?", "a price such as 12.50"));
  }

  int quantity() {
    return Integer.parseInt(matching("quantity", "[1-9]\\d{0,3}", "from 1 to 9999"));
  }

  int percent() {
    return Integer.parseInt(matching("percent", "-?\\d\\d?", "from -99 to 99"));
  }

  private String matching(String field, String pattern, String inWords) {
    String value = request.getParameter(field);
    if (value != null && value.matches(pattern)) {
      return value;
    }
    throw new BadRequestException("The parameter %s must be %s.".formatted(field, inWords));
  }
}
