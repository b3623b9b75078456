package io.earmark.tickets.http;

import io.earmark.EarmarkException;
import io.earmark.LeaseHandle;
import io.earmark.tickets.BadRequestException;
import io.earmark.tickets.Sale;
import io.earmark.tickets.SeatHolds;
import jakarta.ejb.EJB;
import jakarta.servlet.annotation.WebServlet;
import java.util.Map;
import java.util.function.Function;

/** Holds, buys and lets go of a named seat. The session keeps each seat's lease. */
@WebServlet("/seat")
public class SeatServlet extends JsonServlet {

  @EJB private SeatHolds holds;

  @Override
  Map<String, Function<Call, Reply>> actions() {
    return Map.of("PUT", this::hold, "POST", this::buy, "DELETE", this::letGo);
  }

  private Reply hold(Call call) {
    if (call.kept(key(call), LeaseHandle.class).filter(holds::lasts).isEmpty()) {
      call.keep(key(call), holds.hold(call.text("seat")));
    }
    return Reply.ok(Reply.object().add("seat", call.text("seat")));
  }

  private Reply buy(Call call) {
    LeaseHandle lease =
        call.kept(key(call), LeaseHandle.class)
            .orElseThrow(() -> new BadRequestException("Hold the seat first."));
    Sale sale = holds.buy(lease, call.text("seat"));
    try {
      letGo(call);
    } catch (EarmarkException e) {
      log("The seat is sold, and its lease is left to expire.", e);
    }
    return Reply.sold(sale);
  }

  private Reply letGo(Call call) {
    call.kept(key(call), LeaseHandle.class).ifPresent(holds::letGo);
    call.forget(key(call));
    return Reply.ok(Reply.object());
  }

  private static String key(Call call) {
    return "seat " + call.text("seat");
  }
}
