package io.earmark.shop.http;

import static jakarta.servlet.http.HttpServletResponse.SC_BAD_REQUEST;
import static jakarta.servlet.http.HttpServletResponse.SC_CONFLICT;
import static jakarta.servlet.http.HttpServletResponse.SC_SERVICE_UNAVAILABLE;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.earmark.EarmarkException;
import io.earmark.RefusedException;
import io.earmark.Shortfall;
import io.earmark.shop.BadOrderException;
import jakarta.ejb.EJBException;
import jakarta.json.Json;
import jakarta.json.JsonArrayBuilder;
import jakarta.json.JsonBuilderFactory;
import jakarta.json.JsonObjectBuilder;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Map;
import java.util.function.Supplier;

/** A status and a JSON body. The one place where the shop's exceptions become HTTP. */
record Reply(int status, JsonObjectBuilder body) {

  private static final JsonBuilderFactory JSON = Json.createBuilderFactory(Map.of());

  static JsonObjectBuilder object() {
    return JSON.createObjectBuilder();
  }

  static Reply error(int status, String message) {
    return new Reply(status, object().add("error", message));
  }

  /** What the work replies, or the reply for its failure. */
  static Reply from(Supplier<Reply> work) {
    try {
      return work.get();
    } catch (BadOrderException e) {
      return error(SC_BAD_REQUEST, String.valueOf(e.getMessage()));
    } catch (RefusedException e) {
      return refusal(e);
    } catch (EJBException e) {
      // The container has logged the cause. Its text may name hosts, so the buyer gets a code only.
      String code = e.getCause() instanceof EarmarkException cause ? cause.code().id() + " " : "";
      return error(
          SC_SERVICE_UNAVAILABLE, code + "The shop could not finish. It is safe to try again.");
    }
  }

  private static Reply refusal(RefusedException refusal) {
    JsonArrayBuilder shortfalls = JSON.createArrayBuilder();
    for (Shortfall shortfall : refusal.shortfalls()) {
      shortfalls.add(
          object()
              .add("code", shortfall.key())
              .add("quantity", shortfall.change().negate())
              .add("available", shortfall.numbers().available()));
    }
    return new Reply(
        SC_CONFLICT, object().add("error", refusal.getMessage()).add("short", shortfalls));
  }

  void send(HttpServletResponse response) throws IOException {
    response.setStatus(status);
    response.setContentType("application/json");
    response.getOutputStream().write((body.build() + "\n").getBytes(UTF_8));
  }
}
