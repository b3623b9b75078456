package io.earmark.internal.postgres;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import javax.sql.DataSource;

/**
 * Installs and migrates the {@code earmark} schema.
 *
 * <p>Tables change by numbered migrations. Routines are replaced whole after the last of them, so
 * each is written once, in its present form; changing one also takes a new version.
 */
public final class Schema {

  /** The version that this release reads and writes. */
  public static final int VERSION = 1;

  /** The scripts of each version, from the first. */
  private static final List<List<String>> MIGRATIONS =
      List.of(
          List.of(
              "escrow",
              "promises",
              "rules",
              "outbox",
              "multiversion",
              "bistate",
              "devices",
              "access"));

  private static final List<String> ROUTINES =
      List.of(
          "names",
          "sums",
          "guards",
          "termination",
          "column-objects",
          "bounds",
          "columns",
          "predicates",
          "row-guards",
          "overlaps",
          "row-claims",
          "temporary-values",
          "tables",
          "outbox",
          "mv-rows",
          "mv-keys",
          "mv-guards",
          "mv-tables",
          "mv-termination",
          "bi-catalog",
          "bi-guards",
          "bi-tables",
          "marks",
          "devices",
          "access");

  /** Makes a definition outlive a crash or a failover, whatever the server's default is. */
  public static final String DURABLE =
      "select set_config('synchronous_commit', 'on', true) where current_setting('synchronous_commit') not in ('on', 'remote_apply')";

  /** Keeps two installations from running at once. The number is "earmark" in ASCII. */
  private static final String TAKE_TURNS = "select pg_advisory_xact_lock(28535989541958251)";

  private Schema() {}

  /** Brings a database to {@link #VERSION} in one transaction, and returns the version it had. */
  public static int install(DataSource source) {
    try (Connection connection = source.getConnection();
        Statement statement = connection.createStatement()) {
      connection.setAutoCommit(false);
      try {
        statement.execute(
            "set transaction isolation level read committed; set local lock_timeout = '30s'");
        statement.execute(DURABLE);
        statement.execute(TAKE_TURNS);
        int installed = installedVersion(connection);
        if (installed != VERSION) {
          statement.setEscapeProcessing(false);
          statement.execute(steps(installed));
        }
        connection.commit();
        return installed;
      } finally {
        connection.rollback();
        connection.setAutoCommit(true);
      }
    } catch (SQLException e) {
      throw SqlErrors.translate(
          e, "Run init as the role that owns the database, or that ran it before.");
    }
  }

  /** The script, for {@code psql}, that takes a database from this version to {@link #VERSION}. */
  public static String script(int installed) {
    if (installed == VERSION) {
      return "-- The Earmark schema is already at version " + VERSION + ".\n";
    }
    return "-- Takes the Earmark schema from version %d to %d.\nbegin;\n%s;\n\n%scommit;\n"
        .formatted(installed, VERSION, TAKE_TURNS, steps(installed));
  }

  /** The version that a database has: zero if it has none. */
  public static int installedVersion(Connection connection) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      if (number(statement, "select count(to_regclass('earmark.installation'))") == 0) {
        return 0;
      }
      return number(statement, "select version from earmark.installation");
    }
  }

  /** Refuses any version but this release's, saying what to run. */
  public static void require(int installed) {
    if (installed != VERSION) {
      throw mismatch(installed);
    }
  }

  private static EarmarkException mismatch(int installed) {
    String reason;
    if (installed == 0) {
      reason = "This database has no Earmark schema. Run: earmark init";
    } else if (installed < VERSION) {
      reason =
          "The Earmark schema is at version %d, and this release needs %d. Run: earmark init"
              .formatted(installed, VERSION);
    } else {
      reason =
          ("The Earmark schema is at version %d, and this release only knows up to %d."
                  + " Run the release of Earmark that installed it, or a later one.")
              .formatted(installed, VERSION);
    }
    return new EarmarkException(ErrorCode.WRONG_SCHEMA, reason);
  }

  private static String steps(int installed) {
    if (installed > VERSION) {
      throw mismatch(installed);
    }
    StringBuilder sql = new StringBuilder(resource("prerequisites"));
    for (int version = installed + 1; version <= VERSION; version++) {
      for (String name : MIGRATIONS.get(version - 1)) {
        sql.append(resource("migration/" + version + "/" + name));
      }
    }
    ROUTINES.forEach(name -> sql.append(resource("routine/" + name)));
    sql.append("select earmark.apply_access();\n");
    return sql + "update earmark.installation set version = " + VERSION + ";\n";
  }

  private static int number(Statement statement, String sql) throws SQLException {
    try (ResultSet row = statement.executeQuery(sql)) {
      return row.next() ? row.getInt(1) : 0;
    }
  }

  private static String resource(String name) {
    try (InputStream in = requireNonNull(Schema.class.getResourceAsStream(name + ".sql"))) {
      return new String(in.readAllBytes(), StandardCharsets.UTF_8) + "\n";
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
