package io.earmark.device.internal;

import io.earmark.device.Device;
import io.earmark.internal.predicate.Matching;
import io.earmark.internal.predicate.Overlap;
import io.earmark.internal.predicate.RowPredicate;
import io.earmark.internal.program.TableModel;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The rows that a device has. The tentative view is the committed one with the tentative commits
 * laid over it.
 *
 * <p>Rows are evicted only at the end of a refresh, when the queue is empty, so no queued
 * transaction loses one.
 */
final class Cache {

  private static final int PAGE = 1000;

  /** Whether a reservation needs the row {@code c}. */
  static final String RESERVED =
      """
      (exists (select 1 from held h where h.tbl = c.tbl and h.k = c.k)
       or exists (select 1 from listed m join chosen v on v.id = m.chosen where m.tbl = c.tbl and m.k = c.k and v.slot))""";

  private final DeviceFile file;
  private final Catalog catalog;
  private long clock;

  Cache(DeviceFile file, Catalog catalog) {
    this.file = file;
    this.catalog = catalog;
    this.clock = file.number("select max(used) from cached");
  }

  /** Null if it has no such row. */
  @Nullable Map<String, @Nullable String> row(Device.View view, RowId id) {
    List<String> found =
        view == Device.View.TENTATIVE
            ? file.texts(
                "select cells from tentative where tbl = ? and k = ?", id.table(), id.key())
            : List.of();
    if (found.isEmpty()) {
      found = file.texts("select cells from cached where tbl = ? and k = ?", id.table(), id.key());
    }
    return found.isEmpty() || found.get(0) == null ? null : Json.cells(found.get(0));
  }

  /** Whether a tentative commit has written it. */
  boolean isOverlaid(RowId id) {
    return file.number("select 1 from tentative where tbl = ? and k = ?", id.table(), id.key()) > 0;
  }

  /** The rows that are not known to fail a predicate, by key. It stops soon after the limit. */
  Map<String, Map<String, @Nullable String>> scan(
      Device.View view, String table, RowPredicate filter, int limit) {
    Map<String, Map<String, @Nullable String>> found = new TreeMap<>();
    if (view == Device.View.TENTATIVE) {
      scan(
          "select k, cells from tentative c where tbl = ? and k >= ?", table, filter, limit, found);
      scan(
          "select k, cells from cached c where tbl = ? and k >= ? and not exists (select 1 from tentative t where t.tbl = c.tbl and t.k = c.k)",
          table,
          filter,
          limit,
          found);
    } else {
      scan("select k, cells from cached c where tbl = ? and k >= ?", table, filter, limit, found);
    }
    return found;
  }

  private void scan(
      String query,
      String table,
      RowPredicate filter,
      int limit,
      Map<String, Map<String, @Nullable String>> found) {
    List<String> keys = List.of();
    do {
      keys =
          file.list(
              query + " order by tbl, k limit " + PAGE,
              row -> {
                String json = row.getString(2);
                Map<String, @Nullable String> cells = json == null ? null : Json.cells(json);
                if (cells != null && Matching.of(filter, cells) != Matching.NO) {
                  found.put(row.getString(1), cells);
                }
                return row.getString(1);
              },
              table,
              keys.isEmpty() ? "" : keys.get(PAGE - 1));
    } while (keys.size() == PAGE && found.size() <= limit);
  }

  /** Whether it has every row that could match, of those that it may read. */
  boolean isComplete(TableModel table, RowPredicate filter) {
    List<RowPredicate> whole =
        file.texts("select predicate from chosen where tbl = ? and complete", table.name()).stream()
            .flatMap(text -> catalog.predicate(table, text).stream())
            .toList();
    return Overlap.implies(filter, RowPredicate.any(whole));
  }

  /** Writes a row, or null for none. The next refresh reads it again. */
  void write(Device.View view, RowId id, @Nullable Map<String, @Nullable String> cells) {
    String json = cells == null ? null : Json.write(cells);
    if (view == Device.View.TENTATIVE) {
      file.update("merge into tentative values (?, ?, ?)", id.table(), id.key(), json);
      want(id);
    } else {
      file.update(
          "merge into cached values (?, ?, ?, null, ?)", id.table(), id.key(), json, ++clock);
    }
  }

  /** Has the next refresh read a row. */
  void want(RowId id) {
    file.update(
        "merge into cached (tbl, k, hash, used) values (?, ?, null, ?)",
        id.table(),
        id.key(),
        ++clock);
  }

  void touch(RowId id) {
    file.update(
        "update cached set used = ? where tbl = ? and k = ?", ++clock, id.table(), id.key());
  }

  /** How many rows it has that no reservation needs. */
  long evictable() {
    return file.number("select count(*) from cached c where not " + RESERVED);
  }

  /** Drops the least recently used rows beyond so many, of those that no reservation needs. */
  void evict(int maxRows) {
    long excess = file.number("select count(*) from cached") <= maxRows ? 0 : evictable() - maxRows;
    for (; excess > 0; excess -= PAGE) {
      int some = (int) Math.min(excess, PAGE);
      file.atomically(
          () ->
              file.list(
                      "select tbl, k from cached c where not "
                          + RESERVED
                          + " order by used limit ?",
                      row -> new RowId(row.getString(1), row.getString(2)),
                      some)
                  .forEach(this::drop));
    }
  }

  /** What had it no longer has all its rows. */
  void drop(RowId id) {
    file.update("delete from cached where tbl = ? and k = ?", id.table(), id.key());
    file.update(
        "update chosen set complete = false where complete and id in (select chosen from listed where tbl = ? and k = ?)",
        id.table(),
        id.key());
  }
}
