package io.earmark.device.internal;

import io.earmark.EarmarkException;
import io.earmark.Reservation;
import io.earmark.internal.program.Names;
import io.earmark.internal.wire.Protocol;
import io.earmark.internal.wire.Protocol.Held;
import io.earmark.internal.wire.Protocol.Wish;
import java.lang.System.Logger.Level;
import java.math.BigDecimal;
import java.util.List;

/** Brings escrow reservations back within the limits that the application has set. */
record TopUps(DeviceFile file, Protocol server, Purse purse, Refresh refresh) {

  boolean areDue() {
    return !due().isEmpty();
  }

  private List<Purse.Rule> due() {
    return purse.lease().isEmpty()
        ? List.of()
        : purse.rules().stream()
            .filter(
                rule -> {
                  BigDecimal left = purse.escrow(rule).map(Held::take).orElse(BigDecimal.ZERO);
                  return left.compareTo(rule.low()) < 0 || left.compareTo(rule.high()) > 0;
                })
            .toList();
  }

  /** One at a time, so that a rule which is refused does not stop the others. */
  void run(Protocol.Welcome welcome, long stamp) {
    List<Purse.Rule> due = due();
    if (due.isEmpty()) {
      return;
    }
    file.durably(
        () ->
            due.forEach(
                rule ->
                    purse
                        .escrow(rule)
                        .ifPresent(
                            held -> purse.lower(held, held.take().min(rule.high()), held.add()))));
    for (Purse.Rule rule : due) {
      Wish wish =
          new Wish(
              Reservation.Kind.ESCROW,
              rule.table() + "." + Names.quoted(rule.column()),
              rule.key(),
              null,
              rule.high(),
              null);
      try {
        server.reserve(new Protocol.Wishes(stamp, List.of(wish), true));
      } catch (EarmarkException e) {
        if (!e.code().isRefusal() && !e.code().isBadInput()) {
          throw e;
        }
        LocalDevice.LOG.log(
            Level.WARNING,
            "Could not top up " + wish.target() + "[" + rule.key() + "]: " + e.getMessage());
      }
    }
    refresh.run(welcome, false);
  }
}
