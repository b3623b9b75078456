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

  private static final Pattern USER_BEFORE_HOST = Pattern.compile("^[^?]*//[^?]*@");

  /** What applies unless the URL says otherwise. Times are in seconds. */
  private static final Map<PGProperty, String> DEFAULTS =
      Map.of(
          PGProperty.CONNECT_TIMEOUT, "5",
          PGProperty.LOGIN_TIMEOUT, "10",
          PGProperty.APPLICATION_NAME, "earmark");

  private DatabaseUrl() {}

  static DataSource parse(String url) {
    Properties given = USER_BEFORE_HOST.matcher(url).find() ? null : Driver.parseURL(url, null);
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
