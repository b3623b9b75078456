package io.earmark.device.internal;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.System.Logger.Level;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import org.h2.jdbcx.JdbcDataSource;
import org.jspecify.annotations.Nullable;

/** The H2 database of one device. All that one step changes commits together. */
final class DeviceFile implements AutoCloseable {

  private static final int FORMAT = 1;

  /**
   * Once H2 has written over old blocks, a kill can take it back past commits that were synced. So
   * it only appends, also when it closes, and the file is replaced by a packed copy now and then.
   */
  private static final String SETTINGS =
      ";REUSE_SPACE=FALSE;MAX_COMPACT_TIME=0;CACHE_SIZE=8192;RETENTION_TIME=1000;TRACE_LEVEL_FILE=0"
          + ";DB_CLOSE_ON_EXIT=FALSE;MAX_MEMORY_ROWS=5000";

  /** It is packed when it has this much more than four times its last packed size. */
  static final long SLACK = 32 << 20;

  /** H2 keeps other processes out, but would let two devices of this one share a file. */
  private static final Set<Path> OPEN = ConcurrentHashMap.newKeySet();

  interface Mapper<T> {
    T map(ResultSet row) throws SQLException;
  }

  private final Path path;
  private final Map<String, PreparedStatement> statements = new HashMap<>();
  private final JdbcDataSource source = new JdbcDataSource();
  private Connection connection;
  private long packed;

  DeviceFile(Path path) {
    this.path = path.toAbsolutePath();
    if (this.path.toString().contains(";")) {
      throw new EarmarkException(
          ErrorCode.BAD_CONFIGURATION,
          "The path of a device's file cannot have a semicolon in it: " + path);
    }
    if (!OPEN.add(this.path.normalize())) {
      throw new EarmarkException(
          ErrorCode.BUSY, "This process has the device's file open already: " + path);
    }
    source.setURL("jdbc:h2:file:" + this.path + SETTINGS);
    try {
      connection = source.getConnection();
    } catch (SQLException e) {
      OPEN.remove(this.path.normalize());
      throw failure(e);
    }
    try {
      install();
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  private void install() {
    try (InputStream script = requireNonNull(DeviceFile.class.getResourceAsStream("device.sql"));
        Statement statement = connection.createStatement()) {
      statement.execute(
          "create table if not exists setting (name varchar primary key, json varchar not null)");
      int format = setting("format", Integer.class).orElse(0);
      if (format > FORMAT) {
        throw new EarmarkException(
            ErrorCode.WRONG_SCHEMA,
            "%s has format %d, and this release only knows up to %d."
                .formatted(path, format, FORMAT));
      } else if (format == 0) {
        statement.execute(new String(script.readAllBytes(), StandardCharsets.UTF_8));
        set("id", UUID.randomUUID());
        set("format", FORMAT);
      }
      packed = setting("packed", Long.class).orElse(0L);
      connection.setAutoCommit(false);
      flush();
    } catch (SQLException e) {
      throw failure(e);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Does work whole or not at all. */
  void atomically(Runnable work) {
    try {
      try {
        work.run();
        connection.commit();
      } finally {
        connection.rollback();
      }
      if (size() > 4 * packed + SLACK) {
        pack();
      }
    } catch (SQLException e) {
      throw failure(e);
    }
  }

  long size() {
    return new File(path + ".mv.db").length();
  }

  /** H2 writes the copy beside the file, and renames it. If that fails, the file stays as it is. */
  private void pack() throws SQLException {
    flush();
    statements.clear();
    try (Connection old = connection;
        Statement statement = old.createStatement()) {
      statement.execute("shutdown compact");
    } catch (SQLException e) {
      LocalDevice.LOG.log(
          Level.WARNING, "The device's file could not be packed: " + e.getMessage());
    }
    try (FileChannel folder = FileChannel.open(requireNonNull(path.getParent()))) {
      folder.force(true);
    } catch (IOException e) {
      LocalDevice.LOG.log(Level.DEBUG, "This system cannot sync a folder.", e);
    }
    connection = source.getConnection();
    packed = size();
    set("packed", packed);
    connection.setAutoCommit(false);
  }

  /** Likewise, and it is on disk afterwards. */
  void durably(Runnable work) {
    atomically(work);
    flush();
  }

  private void flush() {
    update("checkpoint sync");
  }

  int update(String sql, @Nullable Object... values) {
    try {
      return statement(sql, values).executeUpdate();
    } catch (SQLException e) {
      throw failure(e);
    }
  }

  <T> List<T> list(String sql, Mapper<T> mapper, @Nullable Object... values) {
    List<T> found = new ArrayList<>();
    try (ResultSet rows = statement(sql, values).executeQuery()) {
      while (rows.next()) {
        found.add(mapper.map(rows));
      }
      return found;
    } catch (SQLException e) {
      throw failure(e);
    }
  }

  List<String> texts(String sql, @Nullable Object... values) {
    return list(sql, row -> row.getString(1), values);
  }

  /** The records whose JSON a query gives. */
  <T> List<T> records(Class<T> type, String sql, @Nullable Object... values) {
    return list(sql, row -> Json.read(row.getString(1), type), values);
  }

  /** The number that a query gives; zero for none. */
  long number(String sql, @Nullable Object... values) {
    return list(sql, row -> row.getLong(1), values).stream().findFirst().orElse(0L);
  }

  <T> Optional<T> setting(String name, Class<T> type) {
    return records(type, "select json from setting where name = ?", name).stream().findFirst();
  }

  void set(String name, Object value) {
    update("merge into setting values (?, ?)", name, Json.write(value));
  }

  private PreparedStatement statement(String sql, @Nullable Object[] values) throws SQLException {
    PreparedStatement statement = statements.get(sql);
    if (statement == null) {
      statement = connection.prepareStatement(sql);
      statements.put(sql, statement);
    }
    for (int i = 0; i < values.length; i++) {
      statement.setObject(i + 1, values[i]);
    }
    return statement;
  }

  private EarmarkException failure(SQLException e) {
    return switch (e.getErrorCode()) {
      case org.h2.api.ErrorCode.DATABASE_ALREADY_OPEN_1 ->
          new EarmarkException(
              ErrorCode.BUSY, "Another process has the device's file open: " + path, e);
      case org.h2.api.ErrorCode.OBJECT_CLOSED ->
          new EarmarkException(ErrorCode.CLOSED, "This device is closed.", e);
      default ->
          new EarmarkException(
              ErrorCode.DATABASE_ERROR,
              "Cannot use the device's file " + path + ": " + e.getMessage(),
              e);
    };
  }

  @Override
  public void close() {
    try {
      if (!connection.isClosed()) {
        OPEN.remove(path.normalize());
      }
      connection.close();
    } catch (SQLException e) {
      throw failure(e);
    }
  }
}
