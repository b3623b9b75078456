package io.earmark.internal.postgres.mobile;

import io.earmark.EarmarkException;
import io.earmark.Numbers;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.postgres.Queries;
import io.earmark.internal.program.ColumnModel;
import io.earmark.internal.program.Failure;
import io.earmark.internal.program.Names;
import io.earmark.internal.program.Place;
import io.earmark.internal.program.Program;
import io.earmark.internal.program.Search;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.program.Value;
import io.earmark.internal.wire.Protocol;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * What one run sees on the server: the rows, the values that its lease has reserved, and what it
 * could take.
 */
final class Reading {

  /**
   * With a hash of a table's name, the lock of those who search it and then write it. It is "earp"
   * in ASCII.
   */
  private static final int SEARCHERS = 1700885104;

  private static final String VALUES =
      """
      select c.* from earmark.row_claim c join earmark.guarded_table t on t.id = c.table_id
      where c.owner = ?::uuid and t.relation = to_regclass(?::text) and c.kind = 'value-use' and not c.cancelled
        and (?::boolean or c.number = any (?::integer[]))""";

  private static final String LEFT =
      "select held from earmark.claim where owner = ?::uuid and column_id = ?::integer and key = ?::text collate \"C\"";

  private static final String UNRESERVED =
      """
      select w.key from unnest(?::text[]) w (key), (select id from earmark.guarded_table where relation = to_regclass(?::text)) t
      where (select true from earmark.row_claim c where table_id = t.id and c.key = w.key collate "C" and kind = 'value-change'
               and not cancelled limit 1) is null
        and (select true from earmark.row_claim c where table_id = t.id and predicate is not null and kind = 'slot' and not cancelled
               and earmark.may_cover(predicate, anchor, anchored, earmark.peek(t.id, w.key), '{}') limit 1) is null
      limit 1""";

  private final DeviceServer server;
  private final Line line;
  private final Program program;
  private final Branch branch;
  private final @Nullable UUID lease;
  private final Protocol.@Nullable Trail path;

  /** By table, then column, then key. */
  private final Map<String, Map<String, Map<String, Value>>> reserved = new HashMap<>();

  /** A governed cell is read once, so that the run sees only its own changes to it. */
  private final Map<String, BigDecimal> governed = new HashMap<>();

  Reading(
      DeviceServer server,
      Line line,
      Program program,
      Branch branch,
      @Nullable UUID lease,
      Protocol.@Nullable Trail path) {
    this.server = server;
    this.line = line;
    this.program = program;
    this.branch = branch;
    this.lease = lease;
    this.path = path;
  }

  boolean passesOver(Place arm) {
    return path != null && path.passedOver().contains(arm.offset());
  }

  Map<String, Map<String, Value>> reserved(TableModel table) {
    return reserved.computeIfAbsent(
        table.name(),
        unused ->
            lease == null || (path != null && path.values().isEmpty())
                ? Map.of()
                : valuesOf(table));
  }

  private Map<String, Map<String, Value>> valuesOf(TableModel table) {
    record Kept(String column, String key, @Nullable String value) {}
    Map<String, Map<String, Value>> values = new HashMap<>();
    for (Kept kept :
        server.queries.list(
            VALUES,
            row ->
                new Kept(
                    row.getString("column_name"), row.getString("key"), row.getString("value")),
            lease,
            Names.qualified(table.name()),
            path == null,
            Queries.array(path == null ? Set.of() : path.values()))) {
      table
          .find(kept.column())
          .ifPresent(
              column ->
                  values
                      .computeIfAbsent(kept.column(), unused -> new HashMap<>())
                      .put(kept.key(), column.read(kept.value())));
    }
    return values;
  }

  /**
   * The device's row is taken if it passes the WHERE. Otherwise any will do, and best one that
   * nobody has reserved.
   */
  Search.Found find(Search search) {
    TableModel table = search.table();
    boolean one = search.purpose() == Search.Purpose.ANY_ONE;
    String chosen = path == null || !one ? null : path.rows().get(search.place().offset());
    if (chosen != null) {
      Search.Found found =
          select(search, new Selection(table, search.columns()).among(List.of(chosen)));
      if (!found.rows().isEmpty()) {
        return found;
      }
    }
    boolean contested = search.key() == null && program.written().contains(table.name());
    if (contested) {
      line.list(
          "select pg_advisory_xact_lock(?::integer, ?::integer)",
          row -> true,
          List.of(SEARCHERS, table.name().hashCode()));
    }
    Search.Found found = select(search, new Selection(table, search.columns()));
    if (one && contested && found.rows().size() > 1) {
      List<String> keys = found.rows().stream().map(Search.Row::key).toList();
      int best =
          server
              .queries
              .first(
                  UNRESERVED,
                  row -> keys.indexOf(row.getString(1)),
                  Queries.array(keys),
                  Names.qualified(table.name()))
              .orElse(0);
      return new Search.Found(List.of(found.rows().get(best)), null, null);
    }
    return found;
  }

  private Search.Found select(Search search, Selection selection) {
    List<Stored> rows = new ArrayList<>();
    selection
        .where(search.filter())
        .visit(
            line,
            Search.MAX_ROWS + 1,
            program.rewrites(search.table()),
            (key, cells) -> rows.add(new Stored(search, key, cells)));
    return search.among(rows);
  }

  private final class Stored implements Search.Row {
    private final Search search;
    private final String key;
    private final Map<String, @Nullable String> cells;

    Stored(Search search, String key, Map<String, @Nullable String> cells) {
      this.search = search;
      this.key = key;
      this.cells = cells;
    }

    @Override
    public String key() {
      return key;
    }

    @Override
    public Value get(ColumnModel column) {
      if (column.isGoverned()) {
        return spendable(search.table(), column, key);
      }
      Value kept =
          search.purpose() == Search.Purpose.WRITE
              ? null
              : reserved(search.table()).getOrDefault(column.name(), Map.of()).get(key);
      return kept == null ? column.read(cells.get(column.name())) : kept;
    }
  }

  /**
   * The item's value less what others hold, so that the program's own test of it tells whether a
   * take will fit.
   */
  private Value spendable(TableModel table, ColumnModel column, String key) {
    String cell = table.nameOf(column.name(), key);
    try {
      return Value.governed(
          column,
          cell,
          governed.computeIfAbsent(cell, unused -> read(table, column, key)),
          null,
          null,
          null);
    } catch (EarmarkException e) {
      if (!e.code().isBadInput()) {
        throw e;
      }
      return Value.flawed(new Failure(cell + " is null, or its row is gone"), null);
    }
  }

  private BigDecimal read(TableModel table, ColumnModel column, String key) {
    String name = ServerWorld.qualified(table, column);
    BigDecimal own =
        lease == null
            ? BigDecimal.ZERO
            : server
                .queries
                .first(
                    LEFT, row -> row.getBigDecimal(1), lease, server.engine.column(name).id(), key)
                .orElse(BigDecimal.ZERO);
    Numbers numbers = branch.read(name, table.key().parse(key));
    return numbers.value().subtract(numbers.uncleared()).subtract(numbers.held()).add(own);
  }

  void moved(String cell, BigDecimal by) {
    governed.computeIfPresent(cell, (unused, value) -> value.add(by));
  }

  void forget(TableModel table, String key) {
    table.columns().forEach(column -> governed.remove(table.nameOf(column.name(), key)));
  }
}
