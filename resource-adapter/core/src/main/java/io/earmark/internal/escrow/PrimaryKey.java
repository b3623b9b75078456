package io.earmark.internal.escrow;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.Stream;

/**
 * The primary key of a user's table, and how its values are spelled.
 *
 * @param of the table or column that messages should name
 * @param columns the names of its columns
 * @param types their types
 */
public record PrimaryKey(String of, List<String> columns, List<KeyType> types) {
  /** The most UTF-8 bytes in a key's stored form. */
  public static final int MAX_BYTES = 2000;

  private static final int MAX_QUOTED = 80;

  /** The stored form of a key. */
  public String spell(Key key) {
    List<Object> parts = key.parts();
    if (parts.size() != types.size()) {
      throw bad(
          "has %d part(s) (%s), not %d."
              .formatted(types.size(), String.join(", ", columns), parts.size()));
    }
    StringJoiner stored = new StringJoiner(",");
    for (int i = 0; i < parts.size(); i++) {
      String part = spell(i, parts.get(i));
      stored.add(parts.size() == 1 ? part : part.replace("%", "%25").replace(",", "%2C"));
    }
    String text = stored.toString();
    if (text.getBytes(StandardCharsets.UTF_8).length > MAX_BYTES) {
      throw bad("is limited to " + MAX_BYTES + " bytes: " + abridged(text));
    }
    return text;
  }

  private String spell(int place, Object part) {
    KeyType type = types.get(place);
    return type.spell(part)
        .orElseThrow(
            () ->
                bad(
                    "needs %s for %s, not the %s '%s'."
                        .formatted(
                            type.expected(),
                            columns.get(place),
                            part instanceof String ? "text" : part.getClass().getSimpleName(),
                            abridged(part))));
  }

  /** Reads a key as messages print it: the parts of a composite one are joined by commas. */
  public Key parse(String text) {
    if (types.size() == 1) {
      return Key.of(text);
    }
    return new Key(
        Stream.of(text.split(",", -1))
            .<Object>map(part -> part.replace("%2C", ",").replace("%25", "%"))
            .toList());
  }

  private EarmarkException bad(String problem) {
    return new EarmarkException(ErrorCode.BAD_KEY, "The key of " + of + " " + problem);
  }

  static String abridged(Object value) {
    String text = value.toString();
    return text.length() <= MAX_QUOTED ? text : text.substring(0, MAX_QUOTED) + "...";
  }
}
