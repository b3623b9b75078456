package io.earmark.tickets.http;

import static jakarta.servlet.http.HttpServletResponse.SC_BAD_REQUEST;
import static jakarta.servlet.http.HttpServletResponse.SC_CONFLICT;
import static jakarta.servlet.http.HttpServletResponse.SC_FORBIDDEN;
import static jakarta.servlet.http.HttpServletResponse.SC_METHOD_NOT_ALLOWED;
import static jakarta.servlet.http.HttpServletResponse.SC_SERVICE_UNAVAILABLE;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.tickets.BadRequestException;
import io.earmark.tickets.SeatTakenException;
import jakarta.ejb.EJBException;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Map;
import java.util.TreeSet;
import java.util.function.Function;

/** The one place where requests find their actions, and exceptions become HTTP. */
abstract class JsonServlet extends HttpServlet {

  /** What to do for each HTTP method. */
  abstract Map<String, Function<Call, Reply>> actions();

  @Override
  protected void service(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    Function<Call, Reply> action = actions().get(request.getMethod());
    Reply reply;
    if (action == null) {
      String allowed = String.join(", ", new TreeSet<>(actions().keySet()));
      response.setHeader("Allow", allowed);
      reply = Reply.error(SC_METHOD_NOT_ALLOWED, "Use " + allowed + ".");
    } else if (request.getHeader("Origin") != null) {
      // A browser signs in by itself, and this application has no page, so it is another site's.
      reply = Reply.error(SC_FORBIDDEN, "Requests from web pages are not accepted.");
    } else {
      reply = attempt(action, new Call(request));
    }
    response.setStatus(reply.status());
    response.setContentType("application/json");
    response.getOutputStream().write((reply.body().build() + "\n").getBytes(UTF_8));
  }

  private Reply attempt(Function<Call, Reply> action, Call call) {
    try {
      return action.apply(call);
    } catch (BadRequestException e) {
      return explain(SC_BAD_REQUEST, e);
    } catch (SeatTakenException e) {
      return explain(SC_CONFLICT, e);
    } catch (EarmarkException e) {
      if (e.code().isRefusal()) {
        return explain(e.code() == ErrorCode.NOT_PERMITTED ? SC_FORBIDDEN : SC_CONFLICT, e);
      }
      return e.code().isBadInput() ? explain(SC_BAD_REQUEST, e) : failure(e);
    } catch (EJBException e) {
      return failure(e);
    }
  }

  private static Reply explain(int status, RuntimeException e) {
    return Reply.error(status, String.valueOf(e.getMessage()));
  }

  /** The cause may name hosts, so it goes to the log and not to the customer. */
  private Reply failure(RuntimeException e) {
    log("A request failed.", e);
    return Reply.error(SC_SERVICE_UNAVAILABLE, "The theatre could not finish this request.");
  }
}
