package io.earmark.internal.sql;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;

/**
 * A word, value or sign of a predicate.
 *
 * @param text a name as folded, a keyword in capitals, a value without its quotes
 * @param type the type that a value was given, as in {@code DATE '2030-01-01'}; otherwise empty
 * @param start where it starts in the predicate, from 0
 * @param end where it ends
 */
record Token(Kind kind, String text, String type, int start, int end) {

  private static final int SHOWN = 64;

  enum Kind {
    NAME,
    QUOTED_NAME,
    /** A keyword or a sign. */
    SYNTAX,
    NUMBER,
    STRING,
    BOOLEAN,
    NULL,
    PLACEHOLDER
  }

  boolean is(String syntax) {
    return kind == Kind.SYNTAX && text.equals(syntax);
  }

  boolean isName() {
    return kind == Kind.NAME || kind == Kind.QUOTED_NAME;
  }

  boolean isValue() {
    return kind != Kind.SYNTAX && !isName();
  }

  /** Another reading of the same place. */
  Token as(Kind newKind, String newText, String newType) {
    return new Token(newKind, newText, newType, start, end);
  }

  /** As SQL would spell it. */
  String sql() {
    String bare =
        switch (kind) {
          case STRING -> "'" + text.replace("'", "''") + "'";
          case QUOTED_NAME -> '"' + text.replace("\"", "\"\"") + '"';
          default -> text;
        };
    return type.isEmpty() ? bare : bare + "::" + type;
  }

  /** Its spelling, made fit for a message. */
  String shown() {
    String sql = sql().replaceAll("[\\p{Cc}\\p{Cs}]", "\uFFFD");
    return sql.codePointCount(0, sql.length()) <= SHOWN
        ? sql
        : sql.substring(0, sql.offsetByCodePoints(0, SHOWN)) + "...";
  }

  EarmarkException refuse(String reason) {
    return refuse(start, reason);
  }

  static EarmarkException refuse(int place, String reason) {
    return new EarmarkException(
        ErrorCode.BAD_PREDICATE, "At character " + (place + 1) + " of the predicate: " + reason);
  }
}
