package io.earmark.device.internal;

import static java.util.Objects.requireNonNull;

import io.earmark.internal.program.ColumnModel;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.program.Type;
import io.earmark.internal.program.Value;
import io.earmark.internal.program.World;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** What a row is after a write. A cell whose value is not known is left out. */
final class Images {

  private Images() {}

  /** With the values that pass a test, and the defaults that are constant. */
  static Map<String, @Nullable String> inserted(
      TableModel table, Map<ColumnModel, Value> values, Predicate<Value> counts) {
    Map<String, @Nullable String> cells = new HashMap<>();
    for (ColumnModel column : table.columns()) {
      Value value = values.get(column);
      if (value == null && column.omitted() == ColumnModel.Omitted.CONSTANT) {
        value = column.fit(column.read(column.constant()));
      }
      if (value != null && value.flaw() == null && counts.test(value)) {
        cells.put(column.name(), value.text());
      }
    }
    return cells;
  }

  static @Nullable Map<String, @Nullable String> edited(
      @Nullable Map<String, @Nullable String> was, World.Edit edit, Predicate<Value> counts) {
    if (was == null) {
      return null;
    }
    Map<String, @Nullable String> cells = new HashMap<>(was);
    edit.values()
        .forEach(
            (column, value) -> {
              String old = cells.remove(column.name());
              if (value.flaw() != null || !counts.test(value)) {
                return;
              } else if (!column.isGoverned()) {
                cells.put(column.name(), value.text());
              } else if (column.read(old).datum() instanceof BigDecimal number) {
                cells.put(
                    column.name(),
                    Type.text(number.add((BigDecimal) requireNonNull(value.datum()))));
              }
            });
    return cells;
  }
}
