package io.earmark.device.internal;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.device.Device;
import io.earmark.internal.predicate.Matching;
import io.earmark.internal.predicate.Ordering;
import io.earmark.internal.predicate.RowPredicate;
import io.earmark.internal.program.ColumnModel;
import io.earmark.internal.program.Filters;
import io.earmark.internal.program.Search;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.program.Value;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** An application's own query of the cache. */
record Lookup(Cache cache, TableModel table, RowPredicate predicate) {

  /**
   * Text is in the order of its code points here, as in programs. A row whose tested cell is not
   * cached is left out.
   */
  List<Map<String, @Nullable Object>> rows(Device.View view) {
    RowPredicate plain = plain(predicate);
    String key = Filters.key(table, predicate);
    Map<String, Map<String, @Nullable String>> found =
        new Draft(cache).rows(view, table.name(), key, plain);
    if (key != null && found.isEmpty()) {
      cache.want(new RowId(table.name(), key));
    }
    found.values().removeIf(cells -> Matching.of(plain, cells) != Matching.YES);
    if (found.size() > Search.MAX_ROWS) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST,
          "More than "
              + Search.MAX_ROWS
              + " cached rows of "
              + table.name()
              + " match. Ask for fewer.");
    }
    found.keySet().forEach(one -> cache.touch(new RowId(table.name(), one)));
    return found.values().stream().map(this::typed).toList();
  }

  private static RowPredicate plain(RowPredicate predicate) {
    if (predicate instanceof RowPredicate.All all) {
      return new RowPredicate.All(all.parts().stream().map(Lookup::plain).toList());
    } else if (predicate instanceof RowPredicate.Any any) {
      return new RowPredicate.Any(any.parts().stream().map(Lookup::plain).toList());
    } else if (predicate instanceof RowPredicate.Comparison test) {
      Ordering was = test.ordering();
      Ordering ordering =
          new Ordering(
              was.family() == Ordering.Family.REAL ? Ordering.Family.DOUBLE : was.family(),
              Ordering.Collation.PLAIN,
              was.name(),
              was.labels());
      return new RowPredicate.Comparison(test.column(), ordering, test.operator(), test.values());
    }
    return predicate;
  }

  /** A value that a program could not hold, such as NaN, stays text. */
  private Map<String, @Nullable Object> typed(Map<String, @Nullable String> cells) {
    Map<String, @Nullable Object> row = new LinkedHashMap<>();
    for (ColumnModel column : table.columns()) {
      if (cells.containsKey(column.name())) {
        Value value = column.read(cells.get(column.name()));
        row.put(column.name(), value.flaw() == null ? value.datum() : cells.get(column.name()));
      }
    }
    return row;
  }
}
