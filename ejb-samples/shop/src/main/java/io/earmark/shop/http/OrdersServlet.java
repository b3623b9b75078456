package io.earmark.shop.http;

import static jakarta.servlet.http.HttpServletResponse.SC_CREATED;
import static jakarta.servlet.http.HttpServletResponse.SC_OK;
import static jakarta.servlet.http.HttpServletResponse.SC_REQUEST_ENTITY_TOO_LARGE;
import static jakarta.servlet.http.HttpServletResponse.SC_UNSUPPORTED_MEDIA_TYPE;

import io.earmark.shop.Checkout;
import io.earmark.shop.Order;
import jakarta.ejb.EJB;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;

/** {@code POST /orders} places an order. */
@WebServlet("/orders")
public class OrdersServlet extends HttpServlet {

  private static final int MAX_BYTES = 1 << 20;

  @EJB private Checkout checkout;

  @Override
  protected void doPost(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    reply(request).send(response);
  }

  private Reply reply(HttpServletRequest request) throws IOException {
    // A browser cannot send this type to another site unasked, so no page can forge an order.
    if (!String.valueOf(request.getContentType()).matches("(?i)application/json\\s*(;.*)?")) {
      return Reply.error(SC_UNSUPPORTED_MEDIA_TYPE, "Send Content-Type: application/json.");
    }
    byte[] body = request.getInputStream().readNBytes(MAX_BYTES + 1);
    if (body.length > MAX_BYTES) {
      return Reply.error(
          SC_REQUEST_ENTITY_TOO_LARGE, "An order has at most " + MAX_BYTES + " bytes.");
    }
    return Reply.from(() -> place(OrderJson.read(body)));
  }

  private Reply place(Order order) {
    int status = checkout.place(order) ? SC_CREATED : SC_OK;
    return new Reply(status, Reply.object().add("invoice", order.invoice()));
  }
}
