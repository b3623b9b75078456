package io.earmark.change;

import io.earmark.Key;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * All that an application lets a change set name. Immutable, and cheap enough to make for each
 * call.
 *
 * @param tables by the name that clients use, which is also their name in SQL
 * @param functions by the name that clients use
 */
public record Offer(Map<String, Table> tables, Map<String, Replayable> functions) {
  /** Copies the maps. */
  public Offer {
    tables = Map.copyOf(tables);
    functions = Map.copyOf(functions);
  }

  /** An offer of these tables. */
  public static Offer of(Table... tables) {
    Map<String, Table> byName = new HashMap<>();
    for (Table table : tables) {
      if (byName.put(table.name(), table) != null) {
        throw Values.bad("Table " + table.name() + " is offered twice.");
      }
    }
    return new Offer(byName, Map.of());
  }

  /** A table, of which nothing is offered yet. */
  public static Table table(String name) {
    return new Table(Values.name("A table's name", name), Map.of(), false, false, null);
  }

  /** This offer, and a function. */
  public Offer function(String name, Replayable function) {
    Map<String, Replayable> more = new HashMap<>(functions);
    more.put(name, function);
    return new Offer(tables, more);
  }

  /** What a change set may do with a column. */
  public enum Use {
    /** Read it, and depend on it. */
    READ,
    /** Also give it in a new row. */
    INSERT,
    /** Also change it, unless someone else has. */
    WRITE,
    /** Also change it whatever others have done: by the difference, or by a formula. */
    RECONCILE
  }

  /**
   * What is offered of one table.
   *
   * @param name its name in SQL
   * @param columns by their own names, unquoted
   * @param inserts whether rows may be inserted
   * @param deletes whether rows may be deleted
   * @param rows the only rows that may be named; null for any
   */
  public record Table(
      String name,
      Map<String, Use> columns,
      boolean inserts,
      boolean deletes,
      @Nullable List<Key> rows) {
    /** Copies the collections. */
    public Table {
      columns = Collections.unmodifiableMap(new LinkedHashMap<>(columns));
      rows = rows == null ? null : List.copyOf(rows);
    }

    /** Offers columns to read and to depend on. */
    public Table readable(String... names) {
      return with(Use.READ, names);
    }

    /** Offers columns to change, unless someone else has changed them. */
    public Table writable(String... names) {
      return with(Use.WRITE, names);
    }

    /** Offers numeric columns whose changes are replayed on today's value. */
    public Table reconcilable(String... names) {
      return with(Use.RECONCILE, names);
    }

    /** Lets rows be inserted, with values for these columns and for those that can be changed. */
    public Table insertable(String... names) {
      return new Table(name, with(Use.INSERT, names).columns, true, deletes, rows);
    }

    /** Lets rows be deleted. */
    public Table deletable() {
      return new Table(name, columns, inserts, true, rows);
    }

    /** Offers only the rows with these keys, such as the caller's own accounts. */
    public Table onlyRows(Collection<?> keys) {
      return new Table(name, columns, inserts, deletes, keys.stream().map(Key::from).toList());
    }

    private Table with(Use use, String... names) {
      Map<String, Use> more = new LinkedHashMap<>(columns);
      for (String column : names) {
        more.merge(column, use, (had, same) -> had.compareTo(same) > 0 ? had : same);
      }
      return new Table(name, more, inserts, deletes, rows);
    }
  }
}
