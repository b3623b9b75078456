package io.earmark.internal.engine;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.change.Row;
import io.earmark.internal.batch.RowAccess;
import io.earmark.internal.multiversion.Lock;
import io.earmark.internal.multiversion.Party;
import io.earmark.internal.store.Shape;
import io.earmark.multiversion.VersionedRow;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Between the values that callers use and the text that a version holds. */
final class Images {
  private Images() {}

  static Map<String, @Nullable String> of(
      Shape table, Map<String, ? extends @Nullable Object> values) {
    Map<String, @Nullable String> texts = new HashMap<>();
    Row.of(table.name(), 0, values)
        .values()
        .forEach(
            (column, value) -> {
              Shape.Field field =
                  table
                      .field(column)
                      .orElseThrow(
                          () ->
                              new EarmarkException(
                                  ErrorCode.UNKNOWN_COLUMN,
                                  "Table %s has no column %s. It has %s."
                                      .formatted(
                                          table.name(),
                                          column,
                                          String.join(
                                              ", ", new TreeSet<>(table.fields().keySet())))));
              Object typed = field.typed(value);
              texts.put(
                  field.name(),
                  typed instanceof BigDecimal number
                      ? field.exact(table.name() + "." + field.quoted(), number).toPlainString()
                      : typed == null ? null : typed.toString());
            });
    return texts;
  }

  static Optional<VersionedRow> row(Shape table, String key, RowAccess.Result seen) {
    Map<String, @Nullable String> image = seen.image();
    if (image == null) {
      return Optional.empty();
    }
    Map<String, @Nullable Object> values = new TreeMap<>();
    table.fields().forEach((name, field) -> values.put(name, value(field, image.get(name))));
    List<Lock> versions = seen.versions();
    VersionedRow.State state =
        versions.isEmpty()
            ? VersionedRow.State.TERMINATED
            : versions.get(versions.size() - 1).by().id().equals(seen.reader())
                ? VersionedRow.State.OWN
                : VersionedRow.State.COMMITTED;
    return Optional.of(
        new VersionedRow(
            new Row(table.name(), table.key().parse(key), null, values),
            state,
            uncleared(table, seen)));
  }

  /** Each committed transaction that withholds its termination counts with its net increase. */
  private static Map<String, BigDecimal> uncleared(Shape table, RowAccess.Result seen) {
    Map<String, BigDecimal> sums = new HashMap<>();
    Map<String, @Nullable String> before = seen.terminated();
    List<Lock> versions = seen.versions();
    for (int i = 0; i < versions.size(); i++) {
      Party by = versions.get(i).by();
      if (i + 1 < versions.size() && versions.get(i + 1).by().id().equals(by.id())) {
        continue;
      }
      Map<String, @Nullable String> after = versions.get(i).image();
      for (Shape.Field field : by.withheld() ? table.fields().values() : List.<Shape.Field>of()) {
        BigDecimal rise = number(field, after).subtract(number(field, before));
        if (rise.signum() > 0) {
          sums.merge(field.name(), rise, BigDecimal::add);
        }
      }
      before = after;
    }
    return sums;
  }

  private static BigDecimal number(
      Shape.Field field, @Nullable Map<String, @Nullable String> image) {
    return image != null && value(field, image.get(field.name())) instanceof BigDecimal number
        ? number
        : BigDecimal.ZERO;
  }

  /**
   * A version has times as PostgreSQL prints them in UTC. Callers get ISO 8601, as from a snapshot.
   */
  private static @Nullable Object value(Shape.Field field, @Nullable String text) {
    boolean time = field.kind() == Shape.Kind.LOCAL_TIME || field.kind() == Shape.Kind.INSTANT;
    return field.read(
        time && text != null && !text.endsWith("BC")
            ? text.replace(' ', 'T').replace("+00", "Z")
            : text);
  }
}
