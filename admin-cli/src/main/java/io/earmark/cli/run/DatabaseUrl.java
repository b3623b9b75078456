package io.earmark.cli.run;

import java.util.Map;
import java.util.Properties;
import java.util.regex.Pattern;
import javax.sql.DataSource;
import org.postgresql.Driver;
import org.postgresql.PGProperty;
import org.postgresql.ds.PGSimpleDataSource;

/** Reads a database's address. No message repeats it, since it may hold a password. */
final class DatabaseUrl {

  static final String EXAMPLE = "jdbc:postgresql://localhost:5432/shop?user=shop";

  private static final Pattern USER_BEFORE_HOST = Pattern.compile("^[^?]*@");

  /**
   * A password after anything but {@code ?} or {@code &} becomes part of the name of a user, a
   * database or a setting, which the server would write to its log.
   */
  private static final Pattern STRAY_PASSWORD =
      Pattern.compile("(?i)^[^?]*(password|pwd) *=|\\?.*=[^&]*(password|pwd) *=");

  /** What applies unless the URL says otherwise. Times are in seconds. */
  private static final Map<PGProperty, String> DEFAULTS =
      Map.of(
          PGProperty.CONNECT_TIMEOUT, "5",
          PGProperty.LOGIN_TIMEOUT, "10",
          PGProperty.APPLICATION_NAME, "earmark");

  private DatabaseUrl() {}

  static DataSource parse(String url) {
    boolean misplaced = USER_BEFORE_HOST.matcher(url).find() || STRAY_PASSWORD.matcher(url).find();
    Properties given = misplaced ? null : Driver.parseURL(url, null);
    if (given == null) {
      throw new Stop(Exit.BAD_INPUT, "The database's address is not a JDBC URL such as " + EXAMPLE);
    }
    PGSimpleDataSource source = new PGSimpleDataSource();
    source.setUrl(url);
    DEFAULTS.forEach(
        (property, value) -> {
          if (!property.isPresent(given)) {
            source.setProperty(property, value);
          }
        });
    return source;
  }
}
