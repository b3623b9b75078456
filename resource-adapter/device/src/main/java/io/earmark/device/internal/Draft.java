package io.earmark.device.internal;

import io.earmark.device.Device.View;
import io.earmark.internal.predicate.RowPredicate;
import io.earmark.internal.program.Search;
import io.earmark.internal.program.TableModel;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The cache as one run sees it. Nothing of the run reaches the file until it is saved. */
final class Draft {

  private final Cache cache;
  private final Map<RowId, Optional<Map<String, @Nullable String>>> committed = new HashMap<>();
  private final Map<RowId, Optional<Map<String, @Nullable String>>> tentative = new HashMap<>();
  private final Set<RowId> used = new HashSet<>();
  private final Set<RowId> missed = new HashSet<>();

  Draft(Cache cache) {
    this.cache = cache;
  }

  @Nullable Map<String, @Nullable String> row(View view, RowId id) {
    Optional<Map<String, @Nullable String>> written = written(view, id);
    return written == null ? cache.row(view, id) : written.orElse(null);
  }

  @SuppressWarnings(
      "NullableOptional") // Empty is a row that the run has deleted, and null one that it has not
  // written.
  private @Nullable Optional<Map<String, @Nullable String>> written(View view, RowId id) {
    return view == View.TENTATIVE && (tentative.containsKey(id) || cache.isOverlaid(id))
        ? tentative.get(id)
        : committed.get(id);
  }

  /**
   * The rows that could match, by key. There are more than a statement may have if there are too
   * many.
   */
  Map<String, Map<String, @Nullable String>> rows(
      View view, String table, @Nullable String key, RowPredicate filter) {
    Map<String, Map<String, @Nullable String>> found =
        key == null
            ? cache.scan(view, table, filter, Search.MAX_ROWS + committed.size() + tentative.size())
            : new TreeMap<>();
    Stream<RowId> changed =
        key == null
            ? Stream.concat(committed.keySet().stream(), tentative.keySet().stream())
            : Stream.of(new RowId(table, key));
    changed
        .filter(id -> id.table().equals(table))
        .forEach(
            id -> {
              Map<String, @Nullable String> cells = row(view, id);
              if (cells == null) {
                found.remove(id.key());
              } else {
                found.put(id.key(), cells);
              }
            });
    return found;
  }

  /** Changes a row, where null is none. A change to the committed view shows in both. */
  void change(
      View view,
      RowId id,
      Function<@Nullable Map<String, @Nullable String>, @Nullable Map<String, @Nullable String>>
          change) {
    if (view == View.TENTATIVE || tentative.containsKey(id) || cache.isOverlaid(id)) {
      tentative.put(id, Optional.ofNullable(change.apply(row(View.TENTATIVE, id))));
    }
    if (view == View.COMMITTED) {
      committed.put(id, Optional.ofNullable(change.apply(row(View.COMMITTED, id))));
    }
  }

  void note(RowId id, boolean there) {
    (there ? used : missed).add(id);
  }

  boolean isComplete(TableModel table, RowPredicate filter) {
    return cache.isComplete(table, filter);
  }

  /** Records which rows were read or missed and, if the run is kept, what it wrote. */
  void save(boolean kept) {
    used.forEach(cache::touch);
    missed.forEach(cache::want);
    if (kept) {
      committed.forEach((id, cells) -> cache.write(View.COMMITTED, id, cells.orElse(null)));
      tentative.forEach((id, cells) -> cache.write(View.TENTATIVE, id, cells.orElse(null)));
    }
  }
}
