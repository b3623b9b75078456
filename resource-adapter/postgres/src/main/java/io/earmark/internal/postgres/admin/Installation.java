package io.earmark.internal.postgres.admin;

import java.time.Duration;

/** The one row that describes a database's Earmark schema. */
public final class Installation {

  /** The shortest retention that the schema allows. */
  public static final Duration LEAST_RETENTION = Duration.ofSeconds(1);

  private final Sql sql;

  Installation(Sql sql) {
    this.sql = sql;
  }

  /** The statement, for {@code psql}, that does what {@link #setRetention} does. */
  public static String retentionScript(Duration retention) {
    return setting(retention) + ";\n";
  }

  /** The schema's version: zero if there is none. */
  public int version() {
    return sql.reading(sql::schemaVersion);
  }

  /** How long history and request ids are kept. */
  public Duration retention() {
    String query =
        "select (extract(epoch from retention) * 1000)::bigint from earmark.installation";
    return sql.reading(() -> sql.one(query, row -> Duration.ofMillis(row.getLong(1))));
  }

  /** Changes how long history and request ids are kept. */
  public void setRetention(Duration retention) {
    sql.writing(() -> sql.one(setting(retention) + " returning version", row -> row.getInt(1)));
  }

  private static String setting(Duration retention) {
    return "update earmark.installation set retention = interval '%s milliseconds'"
        .formatted(retention.toMillis());
  }
}
