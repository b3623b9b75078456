package io.earmark.tickets.http;

import io.earmark.LeaseHandle;
import io.earmark.tickets.Agency;
import jakarta.ejb.EJB;
import jakarta.servlet.annotation.WebServlet;
import java.util.Map;
import java.util.function.Function;

/** Opens, sells from and closes an allotment. It outlasts a session, so the agent keeps its id. */
@WebServlet("/agency")
public class AgencyServlet extends JsonServlet {

  @EJB private Agency agency;

  @Override
  Map<String, Function<Call, Reply>> actions() {
    return Map.of("PUT", this::allot, "POST", this::sell, "DELETE", this::close);
  }

  private Reply allot(Call call) {
    LeaseHandle lease = agency.allot(call.text("performance"), call.tickets(), call.text("row"));
    return Reply.ok(Reply.object().add("lease", lease.id().toString()));
  }

  private Reply sell(Call call) {
    return Reply.sold(
        call.has("seat")
            ? agency.sellSeat(call.lease(), call.text("seat"))
            : agency.sellStanding(call.lease(), call.text("performance"), call.tickets()));
  }

  private Reply close(Call call) {
    agency.close(call.lease());
    return Reply.ok(Reply.object());
  }
}
