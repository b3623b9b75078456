package io.earmark.bank.http;

import static jakarta.servlet.http.HttpServletResponse.SC_BAD_REQUEST;
import static jakarta.servlet.http.HttpServletResponse.SC_CONFLICT;
import static jakarta.servlet.http.HttpServletResponse.SC_FORBIDDEN;
import static jakarta.servlet.http.HttpServletResponse.SC_OK;
import static jakarta.servlet.http.HttpServletResponse.SC_SERVICE_UNAVAILABLE;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.earmark.EarmarkException;
import io.earmark.Numbers;
import io.earmark.RefusedException;
import io.earmark.bank.BadRequestException;
import io.earmark.bank.Cheques;
import io.earmark.bank.Interest;
import io.earmark.bank.Teller;
import io.earmark.bank.Transfers;
import io.earmark.change.Reconciliation;
import io.earmark.json.ChangeJson;
import jakarta.ejb.EJB;
import jakarta.ejb.EJBException;
import jakarta.json.Json;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Turns requests into calls, and their results and errors into JSON. */
@WebServlet({"/transfers", "/interest", "/teller", "/cheques", "/clearings", "/balance"})
public class BankServlet extends HttpServlet {
  private static final ChangeJson JSON = new ChangeJson();

  private record Answer(int status, String json) {
    static Answer done(boolean now) {
      return new Answer(SC_OK, "{\"repeat\":" + !now + "}");
    }

    static Answer balance(Numbers numbers) {
      return new Answer(
          SC_OK,
          Json.createObjectBuilder()
              .add("balance", numbers.value())
              .add("uncleared", numbers.uncleared())
              .add("available", numbers.available())
              .build()
              .toString());
    }

    static Answer error(int status, @Nullable String message) {
      return new Answer(
          status,
          Json.createObjectBuilder().add("error", String.valueOf(message)).build().toString());
    }
  }

  @EJB private Transfers transfers;
  @EJB private Interest interest;
  @EJB private Teller teller;
  @EJB private Cheques cheques;

  @Override
  protected void service(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    Answer answer;
    try {
      // The bank has no page, so a browser's request would be another site's doing.
      answer =
          request.getHeader("Origin") == null
              ? route(request)
              : Answer.error(SC_FORBIDDEN, "Web pages cannot use the bank.");
    } catch (BadRequestException e) {
      answer = Answer.error(SC_BAD_REQUEST, e.getMessage());
    } catch (RefusedException e) {
      answer = Answer.error(SC_CONFLICT, e.getMessage());
    } catch (EarmarkException | EJBException e) {
      answer = failed(e);
    }
    response.setStatus(answer.status());
    response.setContentType("application/json");
    response.getOutputStream().write((answer.json() + "\n").getBytes(UTF_8));
  }

  private Answer route(HttpServletRequest request) throws IOException {
    Parameters given = new Parameters(request);
    return switch (request.getMethod() + " " + request.getServletPath()) {
      case "POST /transfers" ->
          Answer.done(
              transfers.transfer(
                  given.account("from"),
                  given.account("to"),
                  given.amount("amount"),
                  given.text("reference")));
      case "POST /interest" ->
          Answer.done(
              interest.post(
                  given.account("account"), given.amount("percent"), given.text("period")));
      case "POST /cheques" ->
          Answer.done(
              cheques.deposit(
                  given.account("account"), given.amount("amount"), given.text("number")));
      case "POST /clearings" -> {
        boolean cleared = cheques.clear(given.account("account"), given.text("number"));
        yield new Answer(SC_OK, "{\"cleared\":" + cleared + "}");
      }
      case "GET /balance" -> Answer.balance(cheques.balance(given.account("account")));
      case "GET /teller" -> new Answer(SC_OK, JSON.write(teller.read(given.account("account"))));
      case "POST /teller" -> {
        Reconciliation result = teller.submit(JSON.readChangeSet(request.getInputStream()));
        yield new Answer(
            result instanceof Reconciliation.Accepted ? SC_OK : SC_CONFLICT, JSON.write(result));
      }
      default -> Answer.error(SC_BAD_REQUEST, "Use POST, or GET for the teller or a balance.");
    };
  }

  private Answer failed(RuntimeException e) {
    for (Throwable cause = e; cause != null; cause = cause.getCause()) {
      if (cause instanceof EarmarkException known && known.code().isBadInput()) {
        return Answer.error(SC_BAD_REQUEST, known.getMessage());
      }
    }
    log("A request failed.", e);
    return Answer.error(
        SC_SERVICE_UNAVAILABLE, "The bank could not finish this request. Send it again.");
  }
}
