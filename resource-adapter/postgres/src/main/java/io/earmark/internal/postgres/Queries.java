package io.earmark.internal.postgres;

import io.earmark.internal.engine.Engine;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Runs statements with the rights of Earmark's own role. Their parameters travel as text, so they
 * cast them.
 */
public interface Queries {

  /** Makes a value of the current row. */
  interface Mapper<T> {
    /** That value. */
    T map(ResultSet row) throws SQLException;
  }

  /** The rows of one statement. */
  <T> List<T> list(String sql, Mapper<T> mapper, @Nullable Object... values);

  /** Its first row. */
  default <T> Optional<T> first(String sql, Mapper<T> mapper, @Nullable Object... values) {
    return list(sql, mapper, values).stream().findFirst();
  }

  /** On an engine's connections, each in a transaction of its own, which may be repeated. */
  static Queries of(Engine engine, boolean durable) {
    return new Queries() {
      @Override
      public <T> List<T> list(String sql, Mapper<T> mapper, @Nullable Object... values) {
        return engine.call(
            session -> ((PostgresSession) session).query(durable, sql, mapper::map, values));
      }
    };
  }

  /** The elements as an array parameter. */
  static String array(Collection<? extends @Nullable Object> elements) {
    return Pipeline.array(elements);
  }
}
