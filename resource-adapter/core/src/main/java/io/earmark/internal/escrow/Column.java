package io.earmark.internal.escrow;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.Stream;

/**
 * What is needed of a governed column to check a request before it joins a batch.
 *
 * @param id its number in the store
 * @param lineage its first number, which outlasts a new name, or being removed and added again
 * @param name how messages print it
 * @param scale the decimal places of an amount
 * @param span the distance between the ends of its type, which no amount can exceed
 * @param keyColumns the names of the primary key's columns
 * @param keyTypes their types
 */
public record Column(
    int id,
    int lineage,
    String name,
    int scale,
    BigDecimal span,
    List<String> keyColumns,
    List<KeyType> keyTypes) {

  /** The most UTF-8 bytes in a key's stored form. */
  public static final int MAX_KEY_BYTES = 2000;

  private static final int MAX_DIGITS = 2000;
  private static final int MAX_QUOTED = 80;

  /** The item with this key. */
  public ItemId item(Key key) {
    List<Object> parts = key.parts();
    if (parts.size() != keyTypes.size()) {
      throw badKey(
          "has %d part(s) (%s), not %d."
              .formatted(keyTypes.size(), String.join(", ", keyColumns), parts.size()));
    }
    StringJoiner stored = new StringJoiner(",");
    for (int i = 0; i < parts.size(); i++) {
      String part = spell(i, parts.get(i));
      stored.add(parts.size() == 1 ? part : part.replace("%", "%25").replace(",", "%2C"));
    }
    String text = stored.toString();
    if (text.getBytes(StandardCharsets.UTF_8).length > MAX_KEY_BYTES) {
      throw badKey("is limited to " + MAX_KEY_BYTES + " bytes: " + abridged(text));
    }
    return new ItemId(id, text);
  }

  /** Reads a key as messages print it: the parts of a composite one are joined by commas. */
  public Key parseKey(String text) {
    if (keyTypes.size() == 1) {
      return Key.of(text);
    }
    return new Key(
        Stream.of(text.split(",", -1))
            .<Object>map(part -> part.replace("%2C", ",").replace("%25", "%"))
            .toList());
  }

  /** The amount at this column's scale. It is refused, never rounded, if it does not fit. */
  public BigDecimal amount(BigDecimal amount) {
    if (amount.precision() > MAX_DIGITS || amount.compareTo(span) > 0) {
      throw badAmount(amount, "is too large: the column's type spans " + span.toPlainString());
    }
    if (amount.scale() > scale && amount.stripTrailingZeros().scale() > scale) {
      throw badAmount(amount, "is finer than the column's unit, " + unit().toPlainString());
    }
    return amount.setScale(Math.max(scale, 0));
  }

  /** A figure with at least this column's decimal places. */
  public BigDecimal padded(BigDecimal figure) {
    int places = Math.max(scale, 0);
    return figure.scale() < places ? figure.setScale(places) : figure;
  }

  /** How messages print an item. */
  public String describe(String key) {
    return name + "[" + key + "]";
  }

  private BigDecimal unit() {
    return BigDecimal.ONE.scaleByPowerOfTen(-scale);
  }

  private String spell(int place, Object part) {
    KeyType type = keyTypes.get(place);
    return type.spell(part)
        .orElseThrow(
            () ->
                badKey(
                    "needs %s for %s, not the %s '%s'."
                        .formatted(
                            type.expected(),
                            keyColumns.get(place),
                            part instanceof String ? "text" : part.getClass().getSimpleName(),
                            abridged(part))));
  }

  private EarmarkException badKey(String problem) {
    return new EarmarkException(ErrorCode.BAD_KEY, "The key of " + name + " " + problem);
  }

  private EarmarkException badAmount(BigDecimal amount, String problem) {
    String shown = amount.precision() > MAX_DIGITS ? "given" : abridged(amount);
    return new EarmarkException(
        ErrorCode.BAD_AMOUNT, "The amount " + shown + " for " + name + " " + problem + ".");
  }

  private static String abridged(Object value) {
    String text = value.toString();
    return text.length() <= MAX_QUOTED ? text : text.substring(0, MAX_QUOTED) + "...";
  }
}
