package io.earmark.tickets.http;

import io.earmark.tickets.BoxOffice;
import jakarta.ejb.EJB;
import jakarta.servlet.annotation.WebServlet;
import java.util.Map;
import java.util.function.Function;

/** Sells at the window. */
@WebServlet("/box-office")
public class BoxOfficeServlet extends JsonServlet {

  @EJB private BoxOffice boxOffice;

  @Override
  Map<String, Function<Call, Reply>> actions() {
    return Map.of(
        "POST", call -> Reply.sold(boxOffice.sell(call.text("performance"), call.tickets())));
  }
}
