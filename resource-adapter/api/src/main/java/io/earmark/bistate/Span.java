package io.earmark.bistate;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The lowest and highest value that an aggregate has in any outcome. Outcomes in which it is null
 * do not count, so both are null only if it always is.
 *
 * @param low the lowest
 * @param high the highest
 * @param <T> the column's type
 */
public record Span<T>(@Nullable T low, @Nullable T high) {

  /** As {@code 7..9}, or one value if the two are equal. */
  @Override
  public String toString() {
    return Objects.equals(low, high) ? String.valueOf(low) : low + ".." + high;
  }
}
