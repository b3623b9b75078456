package io.earmark.container.crash;

import io.earmark.shop.Checkout;
import io.earmark.shop.Line;
import io.earmark.shop.Order;
import io.earmark.testkit.Gate;
import io.earmark.testkit.Point;
import jakarta.annotation.Resource;
import jakarta.ejb.EJB;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import jakarta.servlet.ServletException;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.transaction.UserTransaction;
import java.util.List;
import java.util.Objects;
import javax.sql.DataSource;

/** Has the shop's own bean place an order for three units, between two tripwires. */
@WebServlet("/wired")
public class WiredCheckout extends HttpServlet {

  @EJB private Checkout checkout;
  @PersistenceContext private EntityManager em;
  @Resource private UserTransaction transaction;

  @Resource(lookup = "jdbc/tripwire", shareable = false)
  private DataSource tripwires;

  @Override
  protected void doPost(HttpServletRequest request, HttpServletResponse response)
      throws ServletException {
    String code = request.getParameter("code");
    String invoice = Objects.requireNonNullElse(request.getParameter("invoice"), code);
    try {
      transaction.setTransactionTimeout(Integer.parseInt(request.getParameter("timeout")));
      Wiring.commit(
          transaction,
          tripwires,
          () -> {
            checkout.place(new Order(invoice, List.of(new Line(code, 3))));
            em.flush();
            Gate.ofThisServer().pass(Point.BEFORE_PREPARE, code);
          });
    } catch (Exception e) {
      throw new ServletException(e);
    }
  }
}
