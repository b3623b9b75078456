package io.earmark.internal.postgres;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import javax.sql.DataSource;

/** Keeps passwords out of messages. Drivers and pools quote a URL that they cannot use. */
public final class Passwords {

  /** To the end of the line, since a password may hold whatever would end a parameter. */
  private static final Pattern PARAMETER = Pattern.compile("(?i)((?:password|pwd) *=).*");

  private static final Pattern BEFORE_HOST = Pattern.compile("(://[^:/]*:).*@");

  /** A chain of causes can be a ring. */
  private static final int MAX_CAUSES = 20;

  private Passwords() {}

  /** The text, with stars for anything that looks like the password in a database's address. */
  public static String masked(String text) {
    return BEFORE_HOST.matcher(PARAMETER.matcher(text).replaceAll("$1***")).replaceAll("$1***@");
  }

  /** A connection. A pool that starts late can quote its address in an unchecked exception too. */
  static Connection connect(Supplier<DataSource> source) throws SQLException {
    try {
      return source.get().getConnection();
    } catch (RuntimeException e) {
      SQLException wrapped = new SQLException(e.toString(), "08001", e);
      SQLException shown = masked(wrapped);
      if (shown.getCause() == null) {
        throw shown;
      }
      throw e;
    }
  }

  /** The error itself or, if it or a cause shows a password, a masked copy with no cause. */
  static SQLException masked(SQLException e) {
    Throwable cause = e;
    for (int depth = 0; cause != null && depth < MAX_CAUSES; depth++) {
      String message = Objects.toString(cause.getMessage(), "");
      if (!masked(message).equals(message)) {
        String text = depth == 0 ? message : e.getMessage() + ": " + message;
        SQLException copy = new SQLException(masked(text), e.getSQLState(), e.getErrorCode());
        copy.setStackTrace(e.getStackTrace());
        return copy;
      }
      cause = cause.getCause();
    }
    return e;
  }
}
