package io.earmark.internal.escrow;

import java.math.BigDecimal;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Clients' names and values in messages: short, and on one line. */
public final class Words {
  private static final int MAX_QUOTED = 60;

  private static final Set<Byte> HIDDEN =
      Set.of(Character.FORMAT, Character.LINE_SEPARATOR, Character.PARAGRAPH_SEPARATOR);

  private Words() {}

  /** A value, quoted if it is text. */
  public static String of(@Nullable Object value) {
    String text =
        value instanceof BigDecimal number ? number.toPlainString() : String.valueOf(value);
    String shown =
        text.codePoints()
            .limit(MAX_QUOTED)
            .map(
                c ->
                    Character.isISOControl(c) || HIDDEN.contains((byte) Character.getType(c))
                        ? '?'
                        : c)
            .collect(StringBuilder::new, StringBuilder::appendCodePoint, StringBuilder::append)
            .toString();
    String whole = shown.length() < text.length() ? shown + "..." : shown;
    return value instanceof String ? "'" + whole + "'" : whole;
  }
}
