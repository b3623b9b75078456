package io.earmark.container.crash;

import jakarta.annotation.Resource;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import javax.sql.DataSource;

/**
 * The marketplace's repricing without Earmark: on an ordinary copy of the listings, through an XA
 * data source. A failure is a 409 with its SQLSTATE.
 */
@WebServlet("/plain/repricings")
public class PlainRepricing extends HttpServlet {

  @Resource(lookup = "jdbc/partner")
  private DataSource plain;

  @Override
  protected void doPost(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    try (Connection connection = plain.getConnection();
        Statement setting = connection.createStatement();
        PreparedStatement update =
            connection.prepareStatement(
                "update plain_listing set price = price * ? / 100 where category = ?")) {
      setting.execute("set lock_timeout = '500ms'");
      update.setInt(1, 100 + Integer.parseInt(request.getParameter("percent")));
      update.setString(2, request.getParameter("category"));
      response.getWriter().print(update.executeUpdate());
    } catch (SQLException e) {
      response.setStatus(HttpServletResponse.SC_CONFLICT);
      response.getWriter().print(e.getSQLState());
    }
  }
}
