package io.earmark.marketplace.http;

import static jakarta.servlet.http.HttpServletResponse.SC_BAD_REQUEST;
import static jakarta.servlet.http.HttpServletResponse.SC_FORBIDDEN;
import static jakarta.servlet.http.HttpServletResponse.SC_NOT_FOUND;
import static jakarta.servlet.http.HttpServletResponse.SC_SERVICE_UNAVAILABLE;

import io.earmark.EarmarkException;
import io.earmark.RefusedException;
import io.earmark.marketplace.BadRequestException;
import io.earmark.marketplace.Catalogue;
import io.earmark.marketplace.Partner;
import io.earmark.marketplace.Till;
import jakarta.ejb.EJB;
import jakarta.ejb.EJBException;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;

/** The shop's requests and the partner's. Either server can answer both. */
@WebServlet({"/shop/*", "/partner/*"})
public class MarketplaceServlet extends HttpServlet {
  @EJB private Catalogue catalogue;
  @EJB private Till till;
  @EJB private Partner partner;

  @Override
  protected void service(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    Reply reply = replyTo(request);
    response.setStatus(reply.status());
    response.setContentType("application/json;charset=UTF-8");
    response.getWriter().println(reply.body());
  }

  private Reply replyTo(HttpServletRequest request) {
    if (request.getHeader("Origin") != null) {
      return Reply.error(SC_FORBIDDEN, "Web pages cannot use the marketplace.");
    }
    try {
      return route(
          request.getMethod() + " " + request.getServletPath() + request.getPathInfo(),
          new Form(request));
    } catch (RefusedException e) {
      return Reply.of(e);
    } catch (BadRequestException e) {
      return Reply.error(SC_BAD_REQUEST, e.getMessage());
    } catch (EJBException e) {
      if (e.getCause() instanceof EarmarkException cause && cause.code().isBadInput()) {
        return Reply.error(SC_BAD_REQUEST, cause.getMessage());
      }
      log("A request failed.", e);
      return Reply.error(SC_SERVICE_UNAVAILABLE, "That failed. Send it again, unchanged.");
    }
  }

  private Reply route(String line, Form form) {
    return switch (line) {
      case "GET /shop/listings" -> Reply.of(catalogue.certain());
      case "GET /shop/possibilities" -> Reply.of(catalogue.possible());
      case "POST /shop/prices" ->
          Reply.of(catalogue.setPrice(form.name("code"), form.price("price")));
      case "POST /shop/sales" ->
          Reply.of(
              till.sell(
                  form.name("reference"), form.name("code"), form.quantity(), form.price("limit")));
      case "GET /shop/sales" -> Reply.of(till.receipt(form.name("reference")));
      case "GET /shop/takings" -> Reply.of(till.takings());
      case "POST /partner/repricings" ->
          Reply.of(partner.reprice(form.name("reference"), form.name("category"), form.percent()));
      case "POST /partner/withdrawals" ->
          Reply.of(
              partner.withdraw(form.name("reference"), form.name("category"), form.price("below")));
      default -> Reply.error(SC_NOT_FOUND, "The marketplace has no such request.");
    };
  }
}
