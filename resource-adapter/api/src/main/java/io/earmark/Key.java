package io.earmark;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/**
 * A primary key, part by part.
 *
 * @param parts the values, in the order of the primary key's columns
 */
public record Key(List<Object> parts) implements Serializable {

  /** Checks that no part is missing. */
  public Key {
    for (Object part : parts) {
      if (part == null) {
        throw new EarmarkException(ErrorCode.BAD_KEY, "A key cannot be null or have a null part.");
      }
    }
    parts = List.copyOf(parts);
  }

  /** The key with these parts, in the order of the primary key's columns. */
  public static Key of(Object... parts) {
    return new Key(Arrays.asList(parts));
  }

  /** The argument itself if it is a {@code Key}, otherwise the key with that one part. */
  public static Key from(Object key) {
    return key instanceof Key whole ? whole : new Key(Collections.singletonList(key));
  }
}
