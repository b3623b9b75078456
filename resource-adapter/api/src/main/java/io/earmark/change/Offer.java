package io.earmark.change;

import io.earmark.Key;
import java.util.Collection;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * All that an application lets a change set name. Immutable, and cheap enough to make for each
 * call.
 */
public final class Offer {
  private final Map<String, Table> tables;
  private final Map<String, Replayable> functions;
  private final @Nullable String client;

  private Offer(
      Map<String, Table> tables, Map<String, Replayable> functions, @Nullable String client) {
    this.tables = Map.copyOf(tables);
    this.functions = Map.copyOf(functions);
    this.client = client;
  }

  /** An offer of these tables. */
  public static Offer of(Table... tables) {
    Map<String, Table> byName = new HashMap<>();
    for (Table table : tables) {
      if (byName.put(table.name(), table) != null) {
        throw Values.bad("Table " + table.name() + " is offered twice.");
      }
    }
    return new Offer(byName, Map.of(), null);
  }

  /**
   * A table, of which nothing is offered yet. Clients use the same name, which is read as in SQL.
   */
  public static Table table(String name) {
    return new Table(Values.name("A table's name", name), Map.of(), false, false, null);
  }

  /** This offer, and a function. */
  public Offer function(String name, Replayable function) {
    Map<String, Replayable> more = new HashMap<>(functions);
    more.put(name, function);
    return new Offer(tables, more, client);
  }

  /** This offer, made to one client, whose ids then cannot meet those of another. */
  public Offer to(String name) {
    return new Offer(tables, functions, Values.name("A client's name", name));
  }

  /** Its tables, by name. */
  public Map<String, Table> tables() {
    return tables;
  }

  /** Its functions, by name. */
  public Map<String, Replayable> functions() {
    return functions;
  }

  /** The client that it is made to, if it names one. */
  public Optional<String> client() {
    return Optional.ofNullable(client);
  }

  /** What a change set may do with a column. */
  public enum Use {
    /** Read it, and depend on it. */
    READ,
    /** Give it in a new row, if rows may be inserted. */
    INSERT,
    /** Change it, unless someone else has. */
    WRITE,
    /** Change it whatever others have done: by the difference, or by a formula. */
    RECONCILE
  }

  /** What is offered of one table. Columns go by their own names, unquoted. Immutable. */
  public static final class Table {
    private final String name;
    private final Map<String, Set<Use>> columns;
    private final boolean inserts;
    private final boolean deletes;
    private final @Nullable List<Key> rows;

    private Table(
        String name,
        Map<String, Set<Use>> columns,
        boolean inserts,
        boolean deletes,
        @Nullable List<Key> rows) {
      this.name = name;
      this.columns = columns;
      this.inserts = inserts;
      this.deletes = deletes;
      this.rows = rows;
    }

    /** Offers columns to read and to depend on. */
    public Table readable(String... names) {
      return with(names, EnumSet.of(Use.READ));
    }

    /** Offers columns to read, and to change unless someone else has changed them. */
    public Table writable(String... names) {
      return with(names, EnumSet.of(Use.READ, Use.INSERT, Use.WRITE));
    }

    /** Offers numeric columns to read, and whose changes are replayed on today's value. */
    public Table reconcilable(String... names) {
      return with(names, EnumSet.of(Use.READ, Use.INSERT, Use.WRITE, Use.RECONCILE));
    }

    /**
     * Lets rows be inserted, with values for these columns and the changeable ones. It lets nothing
     * be read.
     */
    public Table insertable(String... names) {
      return new Table(name, with(names, EnumSet.of(Use.INSERT)).columns, true, deletes, rows);
    }

    /** Lets rows be deleted. */
    public Table deletable() {
      return new Table(name, columns, inserts, true, rows);
    }

    /** Offers only the rows with these keys, such as the caller's own accounts. */
    public Table onlyRows(Collection<?> keys) {
      return new Table(name, columns, inserts, deletes, keys.stream().map(Key::from).toList());
    }

    private Table with(String[] names, Set<Use> uses) {
      Map<String, Set<Use>> more = new LinkedHashMap<>(columns);
      for (String column : names) {
        Set<Use> all = EnumSet.copyOf(uses);
        all.addAll(more.getOrDefault(column, Set.of()));
        more.put(column, Set.copyOf(all));
      }
      return new Table(name, Collections.unmodifiableMap(more), inserts, deletes, rows);
    }

    /** Its name in SQL. */
    public String name() {
      return name;
    }

    /** What may be done with each column. */
    public Map<String, Set<Use>> columns() {
      return columns;
    }

    /** Whether rows may be inserted. */
    public boolean inserts() {
      return inserts;
    }

    /** Whether rows may be deleted. */
    public boolean deletes() {
      return deletes;
    }

    /** The only rows that may be named, if there is such a limit. */
    public Optional<List<Key>> rows() {
      return Optional.ofNullable(rows);
    }
  }
}
