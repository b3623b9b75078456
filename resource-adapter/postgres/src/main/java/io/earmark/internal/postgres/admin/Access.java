package io.earmark.internal.postgres.admin;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The database roles that run and observe Earmark. What each gets is in {@code access.sql}. */
public final class Access {

  /** What a role may do. */
  public enum Level {
    INSTALL,
    RUN,
    OBSERVE;

    String word() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /**
   * A role that has access.
   *
   * @param role its name, with no quotes
   * @param level what it may do
   */
  public record Entry(String role, Level level) {}

  private static final String ALL =
      """
      select * from (select pg_get_userbyid(earmark.installer()) as role, 'install' as level
                     union all select role, level from earmark.access) a
      order by array_position('{install, run, observe}', level), role""";

  private static final String SET = "select earmark.set_access(?, ?::text)";

  private final Sql sql;

  Access(Sql sql) {
    this.sql = sql;
  }

  /** What {@link #grant} does, for {@code psql}. It first creates the roles that do not exist. */
  public static String script(Map<String, Level> levels, Set<String> existing) {
    StringBuilder script = new StringBuilder("begin;\n");
    levels.forEach(
        (role, level) -> {
          if (!existing.contains(role)) {
            script.append("create role \"%s\" login;\n".formatted(role.replace("\"", "\"\"")));
          }
          // An E string reads the same whatever standard_conforming_strings is.
          String literal = "'" + role.replace("\\", "\\\\").replace("'", "''") + "'";
          script.append(
              "select earmark.set_access(%s%s, '%s');\n"
                  .formatted(role.contains("\\") ? "E" : "", literal, level.word()));
        });
    return script + (levels.isEmpty() ? "select earmark.apply_access();\n" : "") + "commit;\n";
  }

  /** The names of all the server's roles. It needs no Earmark schema. */
  public Set<String> existing() {
    return Set.copyOf(
        sql.reading(() -> sql.list("select rolname from pg_roles", row -> row.getString(1))));
  }

  /** The installer, and each role that has been given access. */
  public List<Entry> list() {
    return sql.reading(
        () ->
            sql.list(
                ALL,
                row -> new Entry(row.getString("role"), Sql.constant(Level.class, row, "level"))));
  }

  /** Gives these roles their levels, and brings every privilege in line. */
  public void grant(Map<String, Level> levels) {
    sql.writing(
        () -> {
          levels.forEach((role, level) -> set(role, level.word()));
          return sql.one("select earmark.apply_access()", row -> row.getInt(1));
        });
  }

  /** Takes a role's access away. False if it had none. */
  public boolean revoke(String role) {
    return sql.writing(() -> set(role, null)).isPresent();
  }

  /** The faults that {@code verify} would find in the privileges. */
  public List<Fault> faults() {
    Findings findings = new Findings();
    return sql.reading(
        () -> {
          new AccessCheck(sql, findings).run();
          return findings.faults();
        });
  }

  private Optional<String> set(String role, @Nullable String level) {
    return sql.one(SET, row -> Optional.ofNullable(row.getString(1)), role, level);
  }
}
