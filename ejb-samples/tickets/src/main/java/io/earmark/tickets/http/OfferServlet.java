package io.earmark.tickets.http;

import io.earmark.tickets.Performance;
import io.earmark.tickets.Programme;
import jakarta.ejb.EJB;
import jakarta.json.JsonObjectBuilder;
import jakarta.servlet.annotation.WebServlet;
import java.util.Map;
import java.util.function.Function;

/** Says what can be had for a performance. */
@WebServlet("/offer")
public class OfferServlet extends JsonServlet {

  @EJB private Programme programme;

  @Override
  Map<String, Function<Call, Reply>> actions() {
    return Map.of("GET", this::offer);
  }

  private Reply offer(Call call) {
    Performance performance = programme.performance(call.text("performance"));
    JsonObjectBuilder seats = Reply.object();
    programme.seats(performance.name()).forEach(seat -> seats.add(seat.name(), seat.state()));
    return Reply.ok(
        Reply.object()
            .add("price", performance.price())
            .add("standing", programme.standing(performance.name()))
            .add("seats", seats));
  }
}
