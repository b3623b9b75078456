package io.earmark.internal.postgres.admin;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.policy.Policy;
import io.earmark.internal.postgres.Queries;
import io.earmark.internal.postgres.Rows;
import io.earmark.internal.postgres.TableModels;
import io.earmark.internal.program.ColumnModel;
import io.earmark.internal.program.Names;
import io.earmark.internal.program.Program;
import io.earmark.internal.program.TableModel;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Checks, stores and withdraws the programs of mobile transactions. */
public final class Programs {

  private static final int MAX_PROGRAMS = 500;

  private final Sql sql;
  private final Rulebook rulebook;

  /** One version of a program. */
  public record Entry(
      String name,
      int version,
      String source,
      Instant addedAt,
      String addedBy,
      @Nullable Instant removedAt) {

    /** What it says. */
    public Program program() {
      return Program.parse(source);
    }
  }

  Programs(Sql sql) {
    this.sql = sql;
    this.rulebook = new Rulebook(sql);
  }

  /** Checks a program against the tables as they are now. */
  public Program check(String source) {
    return sql.reading(() -> checked(source));
  }

  private Program checked(String source) {
    String encoding = sql.one("select getdatabaseencoding()", row -> row.getString(1));
    Rulebook.require(
        encoding.equals("UTF8"),
        "A device can send any text, so mobile transactions need a database in UTF8, not "
            + encoding
            + ".");
    Program program = Program.parse(source);
    Map<String, TableModel> tables = new HashMap<>();
    program.check(name -> tables.computeIfAbsent(name, this::describe));
    return program;
  }

  private TableModel describe(String table) {
    Queries queries =
        new Queries() {
          @Override
          public <T> List<T> list(String query, Mapper<T> mapper, @Nullable Object... values) {
            return sql.list(query, mapper::map, values);
          }
        };
    return new TableModels(queries).describe(table);
  }

  /** Stores a program as its next version, unless the latest has this text. */
  public Definition<Entry> add(String source) {
    return rulebook.changing(
        () -> {
          String name = checked(source).name();
          List<Entry> had =
              versions(name).stream().filter(entry -> entry.removedAt() == null).toList();
          if (!had.isEmpty() && had.get(0).source().equals(source)) {
            return new Definition<>(had.get(0), Definition.Change.NONE, had.size());
          }
          Rulebook.require(
              !had.isEmpty() || names().size() < MAX_PROGRAMS,
              "A database has at most " + MAX_PROGRAMS + " programs.");
          sql.execute(
              "insert into earmark.program (name, version, source) select ?, coalesce(max(version), 0) + 1, ? from earmark.program where name = ?",
              name,
              source,
              name);
          return new Definition<>(
              versions(name).get(0),
              had.isEmpty() ? Definition.Change.ADDED : Definition.Change.REPLACED,
              had.size() + 1);
        });
  }

  /** Visits the latest version in force of each program, or every version. */
  public void list(boolean all, Consumer<Entry> visitor) {
    sql.stream(
        """
        select * from earmark.program p where ? or version = (
          select max(version) from earmark.program where name = p.name and removed_at is null) order by name, version""",
        row -> visitor.accept(entry(row)),
        all);
  }

  /** One version, or the latest in force. */
  public Entry find(String name, @Nullable Integer version) {
    return sql.reading(() -> chosen(name, version).get(0));
  }

  /** Withdraws one version or all, and returns how many were in force. */
  public long remove(String name, @Nullable Integer version) {
    return rulebook.changing(
        () ->
            sql.each(
                "update earmark.program set removed_at = now() where name = ? and version = any (?) and removed_at is null returning 1",
                row -> {},
                name,
                chosen(name, version).stream().mapToInt(Entry::version).toArray()));
  }

  private List<Entry> chosen(String name, @Nullable Integer version) {
    List<Entry> all = versions(name);
    if (all.isEmpty()) {
      throw rulebook.unknown(ErrorCode.UNKNOWN_NAME, "program", name, names());
    }
    List<Entry> chosen =
        all.stream()
            .filter(entry -> version == null || entry.version() == version)
            .sorted(Comparator.comparing(entry -> entry.removedAt() != null))
            .toList();
    if (chosen.isEmpty()) {
      throw new EarmarkException(
          ErrorCode.UNKNOWN_NAME,
          "Program %s has the versions 1 to %d, and not %d.".formatted(name, all.size(), version));
    }
    return chosen;
  }

  /** What a policy gives to devices, as it is stored. */
  Policy.Sharing checked(Policy.Sharing draft, Targets.@Nullable Found on) {
    List<String> known = names();
    draft
        .programs()
        .forEach(name -> rulebook.requireKnown(ErrorCode.BAD_DEFINITION, "program", name, known));
    List<String> programs = known.stream().filter(draft.programs()::contains).toList();
    if (draft.columns().isEmpty()) {
      Rulebook.require(
          draft.rows() == null, "--where limits the rows that a device reads, so it needs --read.");
      return new Policy.Sharing(programs, List.of(), null);
    } else if (on == null || on.column() != null) {
      throw Rulebook.bad("--read names columns, so it needs their table in --on.");
    }
    TableModel table = describe(Names.table(on.table()));
    Set<String> columns = new HashSet<>(table.key().columns());
    for (String typed : draft.columns()) {
      if (!typed.equals("*")) {
        columns.add(
            requireNonNull(new Targets(sql).find(on.table() + "." + typed).column(), typed));
      }
    }
    if (draft.rows() != null) {
      table.predicateFor("anyone", draft.rows());
    }
    return new Policy.Sharing(
        programs,
        table.columns().stream()
            .map(ColumnModel::name)
            .filter(name -> columns.contains(name) || draft.columns().contains("*"))
            .toList(),
        draft.rows());
  }

  private List<String> names() {
    return sql.list(
        "select distinct name from earmark.program where removed_at is null order by 1",
        row -> row.getString(1));
  }

  /** The latest first. */
  private List<Entry> versions(String name) {
    return sql.list(
        "select * from earmark.program where name = ? order by version desc",
        Programs::entry,
        name);
  }

  private static Entry entry(ResultSet row) throws SQLException {
    return new Entry(
        row.getString("name"),
        row.getInt("version"),
        row.getString("source"),
        requireNonNull(Rows.instant(row, "added_at")),
        row.getString("added_by"),
        Rows.instant(row, "removed_at"));
  }
}
