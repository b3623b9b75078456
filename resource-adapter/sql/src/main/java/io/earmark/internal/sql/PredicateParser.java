package io.earmark.internal.sql;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.predicate.Field;
import io.earmark.internal.predicate.RowPredicate;
import java.util.List;

/** Reads what could follow WHERE into a {@link RowPredicate} that matches the same rows. */
public final class PredicateParser {

  /** The most characters in a predicate, with its values filled in or without. */
  public static final int MAX_LENGTH = 50_000;

  /** The most parentheses that may be open at once. */
  public static final int MAX_NESTING = 20;

  /** The most times that a predicate may name a column. */
  public static final int MAX_TESTS = 200;

  /** The most values in a predicate. */
  public static final int MAX_VALUES = 1_000;

  /**
   * A predicate that has been read.
   *
   * @param text what was written, with the values filled in; for people, never for the database
   */
  public record Parsed(RowPredicate predicate, String text) {}

  private PredicateParser() {}

  /**
   * Reads a predicate on a table's rows.
   *
   * @param values what each {@code ?} stands for
   * @param table the table's name, for messages
   * @throws EarmarkException {@link ErrorCode#BAD_PREDICATE}, with the cause and its place
   */
  public static Parsed parse(String text, List<Object> values, String table, List<Field> fields) {
    requireShort(text);
    List<Token> written = Literals.join(Lexer.split(text));
    if (written.isEmpty()) {
      throw new EarmarkException(
          ErrorCode.BAD_PREDICATE, "The predicate is empty. For the whole table, write TRUE.");
    }
    Subset.check(written);
    List<Token> tokens = Placeholders.fill(written, values);
    String filled = filled(text, written, tokens);
    return new Parsed(
        new Translation(new Syntax(tokens), new Table(table, fields)).predicate(), filled);
  }

  /** How many values a predicate needs. */
  public static int placeholders(String text) {
    requireShort(text);
    return (int)
        Lexer.split(text).stream().filter(token -> token.kind() == Token.Kind.PLACEHOLDER).count();
  }

  private static String filled(String text, List<Token> written, List<Token> tokens) {
    StringBuilder filled = new StringBuilder();
    int copied = 0;
    for (int i = 0; i < written.size(); i++) {
      Token place = written.get(i);
      if (place.kind() == Token.Kind.PLACEHOLDER) {
        filled.append(text, copied, place.start());
        pad(filled, place.start() > 0 && Character.isLetter(text.charAt(place.start() - 1)));
        filled.append(tokens.get(i).sql());
        copied = place.end();
        pad(filled, copied < text.length() && Character.isLetter(text.charAt(copied)));
        requireShort(filled);
      }
    }
    requireShort(filled.append(text, copied, text.length()));
    return filled.toString().trim();
  }

  private static void pad(StringBuilder text, boolean touchesWord) {
    text.append(touchesWord ? " " : "");
  }

  private static void requireShort(CharSequence text) {
    if (text.length() > MAX_LENGTH) {
      throw new EarmarkException(
          ErrorCode.BAD_PREDICATE,
          "The predicate, with its values, is longer than " + MAX_LENGTH + " characters.");
    }
  }
}
