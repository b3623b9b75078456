package io.earmark.wildfly;

import io.earmark.shop.Checkout;
import io.earmark.shop.Line;
import io.earmark.shop.Order;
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
import javax.sql.DataSource;

/**
 * Has the shop's own bean place an order for three units, between two tripwires. WildFly gives a
 * transaction one connection of each data source, and enlists it at once, so there are two.
 */
@WebServlet("/wired")
public class WiredOrder extends HttpServlet {

  @EJB private Checkout checkout;
  @PersistenceContext private EntityManager em;
  @Resource private UserTransaction transaction;

  @Resource(lookup = "java:/jdbc/first")
  private DataSource first;

  @Resource(lookup = "java:/jdbc/last")
  private DataSource last;

  @Override
  protected void doPost(HttpServletRequest request, HttpServletResponse response)
      throws ServletException {
    String code = request.getParameter("code");
    try {
      transaction.begin();
      first.getConnection().close();
      checkout.place(new Order(code, List.of(new Line(code, 3))));
      em.flush();
      last.getConnection().close();
      transaction.commit();
    } catch (Exception e) {
      throw new ServletException(e);
    }
  }
}
