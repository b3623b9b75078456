package io.earmark.internal.reconcile;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.change.Offer;
import io.earmark.internal.escrow.Words;
import io.earmark.internal.store.Shape;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What is offered of one table, laid against what it is. */
final class OfferedTable {
  final Offer.Table offer;
  final Shape shape;
  private final Map<String, Shape.Field> fields = new LinkedHashMap<>();
  private final @Nullable Set<RowRef> rows;

  OfferedTable(Offer.Table offer, Shape shape) {
    this.offer = offer;
    this.shape = shape;
    this.rows =
        offer
            .rows()
            .map(
                keys -> keys.stream().map(key -> RowRef.of(shape, key)).collect(Collectors.toSet()))
            .orElse(null);
    offer.columns().forEach((column, uses) -> fields.put(column, resolve(shape, column, uses)));
  }

  private static Shape.Field resolve(Shape shape, String column, Set<Offer.Use> uses) {
    Shape.Field field = shape.field(column).orElse(null);
    if (field == null) {
      throw new EarmarkException(
          ErrorCode.BAD_CONFIGURATION,
          "The offer names column %s, which %s does not have.".formatted(column, shape.name()));
    } else if (uses.contains(Offer.Use.RECONCILE) && field.kind() != Shape.Kind.EXACT) {
      throw new EarmarkException(
          ErrorCode.BAD_CONFIGURATION,
          "The offer has %s.%s as reconcilable, which only an integer or numeric column can be."
              .formatted(shape.name(), column));
    }
    return field;
  }

  boolean allows(String column, Offer.Use use) {
    return offer.columns().getOrDefault(column, Set.of()).contains(use);
  }

  Shape.Field field(String column, Offer.Use use) {
    Shape.Field field = fields.get(column);
    if (field == null) {
      throw Offered.notOffered(
          "Column " + Words.of(column) + " of " + offer.name() + " is not offered.");
    } else if (!allows(column, use)) {
      throw Offered.notOffered(
          "Column %s of %s is not offered to %s."
              .formatted(column, offer.name(), use.name().toLowerCase(Locale.ROOT)));
    }
    return field;
  }

  /** By the names that clients use. */
  Map<String, Shape.Field> readable() {
    Map<String, Shape.Field> readable = new LinkedHashMap<>(fields);
    readable.keySet().removeIf(column -> !allows(column, Offer.Use.READ));
    return readable;
  }

  /** A row that a client names. */
  RowRef row(Key key) {
    RowRef row = RowRef.of(shape, key);
    if (!shows(row)) {
      throw Offered.notOffered(
          "Row " + Words.of(row.spelled) + " of " + offer.name() + " is not offered.");
    }
    return row;
  }

  /** Whether a client may learn that a row exists. */
  boolean shows(RowRef row) {
    return includes(row)
        && (offer.deletes()
            || fields.keySet().stream().anyMatch(column -> allows(column, Offer.Use.READ)));
  }

  boolean includes(RowRef row) {
    return row.table.name().equals(shape.name()) && (rows == null || rows.contains(row));
  }

  Optional<String> nameOf(Shape.Field field) {
    return readable().entrySet().stream()
        .filter(entry -> entry.getValue().name().equals(field.name()))
        .map(Map.Entry::getKey)
        .findFirst();
  }
}
