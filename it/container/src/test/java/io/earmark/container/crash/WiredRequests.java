package io.earmark.container.crash;

import jakarta.annotation.Resource;
import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.annotation.WebFilter;
import jakarta.transaction.UserTransaction;
import java.io.IOException;
import javax.sql.DataSource;

/** Runs any request that has the parameter {@code wired} between two tripwires. */
@WebFilter("/*")
public class WiredRequests implements Filter {

  @Resource private UserTransaction transaction;

  @Resource(lookup = "jdbc/tripwire", shareable = false)
  private DataSource tripwires;

  @Override
  public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    if (request.getParameter("wired") == null) {
      chain.doFilter(request, response);
      return;
    }
    try {
      Wiring.commit(transaction, tripwires, () -> chain.doFilter(request, response));
    } catch (Exception e) {
      throw new ServletException(e);
    }
  }
}
