package io.earmark.cli.command.promise;

import io.earmark.Reservation;
import io.earmark.Reserved;
import io.earmark.cli.output.Layout;
import io.earmark.cli.output.Text;
import java.math.BigDecimal;
import java.util.List;
import java.util.stream.Collectors;

/** Reservations and ranges, as fields and in words. */
final class ReservedText {

  static final Layout<Reserved> RANGE =
      new Layout<Reserved>()
          .with("column", Reserved::target)
          .with("key", Reserved::key)
          .with("take", Reserved::take)
          .with("add", Reserved::add);

  static final Layout<Reserved> LAYOUT =
      new Layout<Reserved>()
          .with("id", Reserved::id)
          .with("kind", reserved -> reserved.kind().label())
          .with("on", Reserved::target)
          .with("key", Reserved::key)
          .with("where", Reserved::predicate)
          .with("take", reserved -> isEscrow(reserved) ? reserved.take() : null)
          .with("add", reserved -> isEscrow(reserved) ? reserved.add() : null)
          .with("value", Reserved::value);

  private static final int MAX_NAMED = 5;

  private ReservedText() {}

  /** The first few of some claims, of which there are this many in all. */
  static String describe(List<Reserved> claims, long count) {
    String more = count > MAX_NAMED ? "; and " + (count - MAX_NAMED) + " more" : "";
    return claims.stream()
        .limit(MAX_NAMED)
        .map(ReservedText::describe)
        .collect(Collectors.joining("; ", "", more));
  }

  static String describe(Reserved reserved) {
    String kind = reserved.kind().label();
    if (reserved.predicate() != null) {
      return "%s on %s where %s".formatted(kind, reserved.target(), reserved.predicate());
    }
    String cell = reserved.target() + "[" + reserved.key() + "]";
    if (isEscrow(reserved)) {
      return amounts(reserved.take(), reserved.add()) + " on " + cell;
    }
    return reserved.kind() == Reservation.Kind.VALUE_USE
        ? "%s on %s at %s".formatted(kind, cell, reserved.value())
        : kind + " on " + cell;
  }

  static String amounts(BigDecimal take, BigDecimal add) {
    if (add.signum() == 0) {
      return Text.of(take) + " to take";
    }
    return (take.signum() == 0 ? "" : Text.of(take) + " to take and ") + Text.of(add) + " to add";
  }

  private static boolean isEscrow(Reserved reserved) {
    return reserved.kind() == Reservation.Kind.ESCROW;
  }
}
