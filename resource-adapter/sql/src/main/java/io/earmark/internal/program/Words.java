package io.earmark.internal.program;

import io.earmark.EarmarkException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Supplier;

/** The place that a parser has reached. */
final class Words {

  private static final int MAX_NESTING = 40;
  private static final Set<String> RESERVED =
      Set.of(
          "and",
          "as",
          "begin",
          "between",
          "caller",
          "commit",
          "delete",
          "else",
          "elsif",
          "end",
          "exception",
          "false",
          "from",
          "if",
          "in",
          "insert",
          "into",
          "is",
          "newid",
          "not",
          "notify",
          "null",
          "or",
          "rollback",
          "select",
          "set",
          "then",
          "true",
          "update",
          "values",
          "when",
          "where");

  private final List<Word> all;
  private int depth;
  int position;

  Words(String source) {
    all = Word.split(source);
  }

  Word peek() {
    return peek(0);
  }

  Word peek(int ahead) {
    return all.get(Math.min(position + ahead, all.size() - 1));
  }

  Word next() {
    Word word = peek();
    position++;
    return word;
  }

  boolean accept(String syntax) {
    boolean there = peek().is(syntax);
    position += there ? 1 : 0;
    return there;
  }

  void expect(String syntax) {
    if (!accept(syntax)) {
      throw expected(
          Character.isLetter(syntax.charAt(0))
              ? syntax.toUpperCase(Locale.ROOT)
              : '"' + syntax + '"');
    }
  }

  boolean atName() {
    Word word = peek();
    return word.kind() == Word.Kind.QUOTED
        || (word.kind() == Word.Kind.NAME && !RESERVED.contains(word.text()));
  }

  Expression.Name name(String what) {
    if (!atName()) {
      throw expected(what);
    }
    Word word = next();
    return new Expression.Name(word.place(), word.text());
  }

  /** One or more, with commas between them. */
  <T> List<T> list(Supplier<T> element) {
    List<T> elements = new ArrayList<>();
    do {
      elements.add(element.get());
    } while (accept(","));
    return List.copyOf(elements);
  }

  <T> List<T> listInParentheses(Supplier<T> element) {
    expect("(");
    List<T> elements = nested(() -> list(element));
    if (!accept(")")) {
      throw expected("\",\" or \")\"");
    }
    return elements;
  }

  <T> T nested(Supplier<T> part) {
    if (++depth > MAX_NESTING) {
      throw peek().place().error("expected at most " + MAX_NESTING + " levels of nesting.");
    }
    T result = part.get();
    depth--;
    return result;
  }

  EarmarkException expected(String what) {
    return peek().place().error("expected " + what + ", but found " + peek().shown() + ".");
  }
}
