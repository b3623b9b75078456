package io.earmark.shop.http;

import static jakarta.servlet.http.HttpServletResponse.SC_BAD_REQUEST;
import static jakarta.servlet.http.HttpServletResponse.SC_OK;

import io.earmark.Numbers;
import io.earmark.shop.Checkout;
import jakarta.ejb.EJB;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** {@code GET /stock?code=MUG} says how many can be bought now. */
@WebServlet("/stock")
public class StockServlet extends HttpServlet {

  @EJB private Checkout checkout;

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    Reply.from(() -> stock(request.getParameter("code"))).send(response);
  }

  private Reply stock(@Nullable String code) {
    if (code == null) {
      return Reply.error(SC_BAD_REQUEST, "Name a product: /stock?code=MUG");
    }
    Numbers stock = checkout.stock(code);
    return new Reply(
        SC_OK,
        Reply.object()
            .add("code", code)
            .add("available", stock.available())
            .add("held", stock.held()));
  }
}
