package io.earmark.device.internal;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.Range;
import io.earmark.Reservation;
import io.earmark.ReservationId;
import io.earmark.Reserved;
import io.earmark.internal.program.ColumnModel;
import io.earmark.internal.program.Names;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.program.Type;
import io.earmark.internal.program.Value;
import io.earmark.internal.wire.Protocol.Wish;
import java.math.BigDecimal;
import java.util.List;

/** A device's reservations in the terms of its API: those to ask for, to keep, and in hand. */
record Holdings(DeviceFile file, Catalog catalog, Purse purse) {

  Wish wish(Reservation reservation) {
    if (reservation instanceof Reservation.Amount amount) {
      Range range = amount.range();
      return new Wish(
          Reservation.Kind.ESCROW,
          range.column(),
          key(range.column(), range.key()),
          null,
          range.take(),
          range.add());
    } else if (reservation instanceof Reservation.OfCell cell && cell.temporary() == null) {
      return new Wish(cell.kind(), cell.column(), key(cell.column(), cell.key()), null, null, null);
    } else if (reservation instanceof Reservation.OfRows rows && rows.temporary() == null) {
      return new Wish(
          rows.kind(),
          rows.table(),
          null,
          catalog
              .table(Names.table(rows.table()))
              .predicate(rows.predicate(), rows.values())
              .text(),
          null,
          null);
    }
    throw new EarmarkException(
        ErrorCode.BAD_REQUEST, "A device's reservation cannot have a temporary value.");
  }

  private String key(String column, Key key) {
    return catalog.table(Names.tableOf(column)).key().spell(key);
  }

  void keep(String column, Object key, BigDecimal low, BigDecimal high) {
    TableModel table = catalog.table(Names.tableOf(column));
    ColumnModel governed =
        table
            .find(Names.columnOf(column))
            .filter(ColumnModel::isGoverned)
            .orElseThrow(
                () ->
                    new EarmarkException(
                        ErrorCode.UNKNOWN_COLUMN,
                        Type.shown(column) + " is not a governed column."));
    if (low.signum() < 0
        || low.compareTo(high) > 0
        || governed.fit(Value.of(high)).flaw() != null) {
      throw new EarmarkException(
          ErrorCode.BAD_AMOUNT,
          "To keep from %s to %s, the first must be from zero to the second, and the second must fit %s."
              .formatted(low, high, column));
    }
    file.durably(
        () ->
            purse.keep(
                new Purse.Rule(
                    table.name(), governed.name(), key(column, Key.from(key)), low, high)));
  }

  List<Reserved> all() {
    return purse.lease().stream()
        .flatMap(
            lease ->
                purse.all().stream()
                    .map(
                        held ->
                            new Reserved(
                                new ReservationId(lease.id(), held.number()),
                                held.kind(),
                                held.column() == null
                                    ? held.table()
                                    : held.table() + "." + Names.quoted(held.column()),
                                held.key(),
                                held.predicate(),
                                held.take(),
                                held.add(),
                                held.value())))
        .toList();
  }
}
