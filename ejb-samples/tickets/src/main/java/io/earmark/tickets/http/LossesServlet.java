package io.earmark.tickets.http;

import io.earmark.tickets.Loss;
import io.earmark.tickets.Programme;
import jakarta.ejb.EJB;
import jakarta.json.JsonArrayBuilder;
import jakarta.servlet.annotation.WebServlet;
import java.util.Map;
import java.util.function.Function;

/** Tells the caller what they have lost, and why. */
@WebServlet("/losses")
public class LossesServlet extends JsonServlet {

  @EJB private Programme programme;

  @Override
  Map<String, Function<Call, Reply>> actions() {
    return Map.of("GET", this::losses);
  }

  private Reply losses(Call call) {
    JsonArrayBuilder losses = Reply.array();
    for (Loss loss : programme.losses(call.request().getRemoteUser())) {
      losses.add(
          Reply.object()
              .add("id", loss.event())
              .add("time", loss.time().toInstant().toString())
              .add("what", loss.describe()));
    }
    return Reply.ok(Reply.object().add("losses", losses));
  }
}
