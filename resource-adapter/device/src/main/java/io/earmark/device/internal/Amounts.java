package io.earmark.device.internal;

import static java.util.Objects.requireNonNull;

import io.earmark.Reservation.Kind;
import io.earmark.internal.program.ColumnModel;
import io.earmark.internal.program.Lack;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.program.Type;
import io.earmark.internal.program.Value;
import io.earmark.internal.wire.Protocol.Held;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What one run knows of governed cells, and what it uses of its escrow reservations. */
final class Amounts {

  private final Rights rights;
  private final Map<Held, BigDecimal> nets = new HashMap<>();
  private final Set<Held> lost = new HashSet<>();

  /** The columns in which the run has made a change that it cannot follow. */
  private final Set<String> blurred = new HashSet<>();

  Amounts(Rights rights) {
    this.rights = rights;
  }

  /**
   * With so much left to take, the server's value is at least that far above the minimum; likewise
   * to add.
   */
  Value read(TableModel table, RowId row, ColumnModel column, Value guess) {
    String cell = table.nameOf(column.name(), row.key());
    Optional<Held> escrow = escrow(table, row, column);
    if (!(guess.datum() instanceof BigDecimal datum)
        || blurred.contains(table.nameOf(column.name()))) {
      return guess.doubting(rights.lack(Kind.ESCROW, table.name(), cell));
    } else if (escrow.isEmpty()) {
      return Value.governed(
          column, cell, datum, rights.lack(Kind.ESCROW, table.name(), cell), null, null);
    }
    Held held = escrow.get();
    ColumnModel.Bounds bounds = requireNonNull(column.bounds());
    BigDecimal net = nets.getOrDefault(held, BigDecimal.ZERO);
    return Value.governed(
        column,
        cell,
        datum,
        only(held, cell),
        bounds.min() == null ? null : bounds.min().add(held.take()).add(net),
        bounds.max() == null ? null : bounds.max().subtract(held.add()).add(net));
  }

  /** Notes a change that is beyond doubt, and says why the server could refuse it. */
  @Nullable Lack change(TableModel table, RowId row, ColumnModel column, BigDecimal delta) {
    String cell = table.nameOf(column.name(), row.key());
    Optional<Held> escrow = rights.held(row, column, Kind.ESCROW);
    if (escrow.isEmpty()) {
      return delta.signum() == 0 ? null : rights.lack(Kind.ESCROW, table.name(), cell);
    }
    Held held = escrow.get();
    BigDecimal net = nets.merge(held, delta, BigDecimal::add);
    boolean within = net.negate().compareTo(held.take()) <= 0 && net.compareTo(held.add()) <= 0;
    return within && !blurred.contains(table.nameOf(column.name())) ? null : only(held, cell);
  }

  /**
   * Notes a change to a column whose amount or rows are in doubt. It may use up what the lease has
   * on this row, if one is known.
   */
  void blur(TableModel table, ColumnModel column, @Nullable RowId row) {
    blurred.add(table.nameOf(column.name()));
    if (row != null) {
      rights.held(row, column, Kind.ESCROW).ifPresent(lost::add);
    }
  }

  private Optional<Held> escrow(TableModel table, RowId row, ColumnModel column) {
    return rights.held(row, column, Kind.ESCROW).filter(held -> rights.exists(table, row));
  }

  private static Lack only(Held held, String cell) {
    return new Lack(
        Kind.ESCROW,
        cell,
        "the escrow reservation on %s only promises %s to take and %s to add"
            .formatted(cell, Type.text(held.take()), Type.text(held.add())));
  }

  /** An add does not raise what can be taken, since the transaction may yet fail. */
  void save(Purse purse) {
    nets.forEach(
        (held, net) ->
            purse.lower(
                held,
                held.take().add(net.min(BigDecimal.ZERO)),
                held.add().subtract(net.max(BigDecimal.ZERO))));
    lost.forEach(held -> purse.lower(held, BigDecimal.ZERO, BigDecimal.ZERO));
  }
}
