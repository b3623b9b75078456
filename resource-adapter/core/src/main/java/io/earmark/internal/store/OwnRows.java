package io.earmark.internal.store;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The users' rows, on the application's own connection and with its rights. A key is in its stored
 * form. A value is null, a {@code Boolean}, a {@code BigDecimal} or text.
 */
public interface OwnRows {
  /** Against what a row is locked, weakest first. */
  enum Lock {
    NONE,
    /** It is read, and must not change. */
    SHARE,
    WRITE,
    DELETE
  }

  /**
   * A row.
   *
   * @param version differs after any write to it
   * @param values of the columns that were asked for
   */
  record Found(String version, Map<Shape.Field, @Nullable Object> values) {}

  /**
   * The database has rejected a value or a write. The transaction can only go back to a savepoint.
   */
  final class Rejected extends EarmarkException {
    private static final long serialVersionUID = 1L;

    /** The code is {@code GUARD} or {@code BAD_VALUE}. */
    public Rejected(ErrorCode code, String reason, @Nullable Throwable cause) {
      super(code, reason, cause);
    }
  }

  /** Sets how long a statement waits for a lock, and returns what restores that. */
  Runnable limitWaits(Duration limit);

  /** Locks a row and reads it. */
  Optional<Found> find(Shape table, String key, Collection<Shape.Field> fields, Lock lock);

  /** Whether a cell has this value, however that is spelled. */
  boolean has(Shape table, String key, Shape.Field field, Object value);

  /** Inserts a row, and returns its key. */
  String insert(Shape table, Map<Shape.Field, @Nullable Object> values);

  /** Changes a row that is locked. */
  void update(Shape table, String key, Map<Shape.Field, @Nullable Object> values);

  /** Deletes a row that is locked. */
  void delete(Shape table, String key);
}
