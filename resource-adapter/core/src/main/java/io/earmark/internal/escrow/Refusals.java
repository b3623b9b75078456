package io.earmark.internal.escrow;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Numbers;
import io.earmark.Outcome;
import io.earmark.Shortfall;
import java.math.BigDecimal;
import java.util.List;

/** Refusals in words. */
final class Refusals {

  private Refusals() {}

  static Outcome.Refused of(List<Shortfall> shortfalls) {
    Shortfall first = shortfalls.get(0);
    boolean take = first.change().signum() < 0;
    String more =
        shortfalls.size() == 1 ? "" : " " + (shortfalls.size() - 1) + " more item(s) do not fit.";
    String reason =
        (take ? take(first) : add(first))
            + more
            + " See who holds it: "
            + Shell.showItem(first.column(), first.key());
    return new Outcome.Refused(take ? ErrorCode.NOT_ENOUGH : ErrorCode.NO_ROOM, reason, shortfalls);
  }

  static EarmarkException outsideBounds(String item, Numbers n) {
    return new EarmarkException(
        ErrorCode.OUTSIDE_BOUNDS,
        "Cannot use %s: it is %s, outside its bounds (min %s, max %s). Correct it by SQL first."
            .formatted(item, plain(n.stored()), plain(n.min()), plain(n.max())));
  }

  private static String take(Shortfall s) {
    Numbers n = s.numbers();
    return "Cannot take %s from %s[%s]: %s available (value %s, held %s, min %s)."
        .formatted(
            plain(s.change().negate()),
            s.column(),
            s.key(),
            plain(n.available()),
            plain(n.value()),
            plain(n.held()),
            plain(n.min()));
  }

  private static String add(Shortfall s) {
    Numbers n = s.numbers();
    return "Cannot add %s to %s[%s]: room for %s (value %s, incoming %s, max %s)."
        .formatted(
            plain(s.change()),
            s.column(),
            s.key(),
            plain(n.room()),
            plain(n.value()),
            plain(n.incoming()),
            plain(n.max()));
  }

  private static String plain(BigDecimal figure) {
    return figure.toPlainString();
  }
}
