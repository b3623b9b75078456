package io.earmark.internal.postgres;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import java.sql.SQLException;
import java.sql.SQLRecoverableException;
import java.sql.SQLTransientConnectionException;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The one place that says what a database error means. */
public final class SqlErrors {

  /** Lost a race or a wait: serialization, deadlock, lock or statement time-out, duplicate id. */
  private static final Set<String> CONTENDED = Set.of("40001", "40P01", "55P03", "57014", "23505");

  /** Connection, authorization, no such database, resources, shutdown, I/O, idle, read-only. */
  private static final Pattern AWAY = Pattern.compile("(08|28|3D|53|57P|58|25P03|25006).*");

  private static final String DENIED = "42501";

  private static final String FOR_EARMARKS_ROLES =
      "Only the role that installed Earmark may define things. For a role that should only look,"
          + " use --observe. For the adapter's or an operator's role, and never an application's,"
          + " run as that installer: earmark access grant --run ROLE";

  /** A prepared statement is missing, or is there twice. */
  private static final Set<String> POOLED = Set.of("26000", "42P05");

  private static final String FOR_POOLERS =
      ". Behind a pooler in transaction mode, set prepareThreshold=0 in the JDBC URL.";

  private static final Pattern OWN = Pattern.compile("EM(\\d{3})");

  /** The driver's framing of a server message: the severity before it, and the fields after it. */
  private static final Pattern FRAME =
      Pattern.compile("^\\p{Lu}+: |\n  \\p{Lu}[\\p{L} ]*: .*", Pattern.DOTALL);

  private SqlErrors() {}

  /** The error to report. It carries Earmark's own code if a routine raised one. */
  public static EarmarkException translate(SQLException e) {
    return translate(e, FOR_EARMARKS_ROLES);
  }

  /** Likewise, with what to do if the role lacks a privilege. */
  public static EarmarkException translate(SQLException e, String remedy) {
    String state = Objects.toString(e.getSQLState(), "");
    String message = message(e);
    Matcher own = OWN.matcher(state);
    if (own.matches()) {
      for (ErrorCode code : ErrorCode.values()) {
        if (code.id().endsWith(own.group(1))) {
          return new EarmarkException(code, message);
        }
      }
    }
    if (message.startsWith(ErrorCode.GUARD.id()) && !CONTENDED.contains(state)) {
      return new EarmarkException(ErrorCode.GUARD, message.substring(message.indexOf(' ') + 1), e);
    }
    if (CONTENDED.contains(state)) {
      return new EarmarkException(ErrorCode.BUSY, "The database is busy: " + message, e);
    }
    if (state.equals(DENIED)) {
      return new EarmarkException(
          ErrorCode.DATABASE_ERROR,
          "The database role lacks a privilege: " + message + ". " + remedy,
          e);
    }
    return failure(Passwords.masked(e), state);
  }

  /**
   * Whether the server refused a statement for lack of a privilege. Its transaction cannot commit.
   */
  public static boolean isDenial(RuntimeException e) {
    return e.getCause() instanceof SQLException cause && DENIED.equals(cause.getSQLState());
  }

  private static EarmarkException failure(SQLException e, String state) {
    String message = message(e);
    if (state.isEmpty()
        || AWAY.matcher(state).matches()
        || e instanceof SQLRecoverableException
        || e instanceof SQLTransientConnectionException) {
      return new EarmarkException(
          ErrorCode.UNAVAILABLE, "Cannot reach the database: " + message, e);
    }
    return new EarmarkException(
        ErrorCode.DATABASE_ERROR,
        "The database said: "
            + message
            + " (SQLSTATE "
            + state
            + ")"
            + (POOLED.contains(state) ? FOR_POOLERS : ""),
        e);
  }

  /** The server's own sentence. Its details are left out, since they can quote whole rows. */
  public static String message(SQLException e) {
    return FRAME
        .matcher(Objects.toString(e.getMessage(), Objects.toString(e.getSQLState(), "")))
        .replaceAll("");
  }
}
