package io.earmark.internal.sql;

import io.earmark.EarmarkException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;

/** A place in the tokens of a statement. */
final class Cursor {

  /** How deeply expressions and subqueries nest. */
  static final int MAX_DEPTH = 100;

  /** Words of SQL outside the subset, and what to call them. */
  private static final Map<String, String> OUTSIDE =
      Map.ofEntries(
          Map.entry("left", "an outer join"),
          Map.entry("right", "an outer join"),
          Map.entry("full", "an outer join"),
          Map.entry("natural", "NATURAL JOIN"),
          Map.entry("using", "USING"),
          Map.entry("lateral", "LATERAL"),
          Map.entry("with", "WITH"),
          Map.entry("limit", "LIMIT"),
          Map.entry("offset", "OFFSET"),
          Map.entry("fetch", "FETCH"),
          Map.entry("for", "FOR UPDATE or FOR SHARE"),
          Map.entry("returning", "RETURNING"),
          Map.entry("over", "a window function"),
          Map.entry("window", "WINDOW"),
          Map.entry("filter", "FILTER"),
          Map.entry("exists", "EXISTS"),
          Map.entry("any", "ANY"),
          Map.entry("all", "ALL"),
          Map.entry("some", "SOME"),
          Map.entry("array", "an array"),
          Map.entry("collate", "COLLATE"),
          Map.entry("similar", "SIMILAR TO"),
          Map.entry("into", "SELECT INTO"),
          Map.entry("only", "ONLY"),
          Map.entry("tablesample", "TABLESAMPLE"));

  /** Words that are no names unless quoted. */
  private static final Set<String> RESERVED =
      Set.of(
          ("select from where group having order union intersect except join inner cross on as"
                  + " distinct case when then else end cast like ilike asc desc default")
              .split(" ", -1));

  private static final Set<String> UNRESERVED = Set.of("filter", "over", "exists");

  private final List<Token> tokens;
  private int at;
  private int depth;

  Cursor(List<Token> tokens, int length) {
    this.tokens = new ArrayList<>(tokens);
    this.tokens.add(new Token(Token.Kind.SYNTAX, "", "", length, length));
  }

  Token peek() {
    return peek(0);
  }

  Token peek(int ahead) {
    return tokens.get(Math.min(at + ahead, tokens.size() - 1));
  }

  Token next() {
    Token token = peek();
    at = Math.min(at + 1, tokens.size() - 1);
    return token;
  }

  int place() {
    return at;
  }

  void goTo(int place) {
    at = place;
  }

  /** Whether a token is this sign, or this word without quotes. */
  static boolean is(Token token, String word) {
    return (token.kind() == Token.Kind.NAME || token.kind() == Token.Kind.SYNTAX)
        && token.text().equalsIgnoreCase(word);
  }

  boolean sees(String... words) {
    for (int i = 0; i < words.length; i++) {
      if (!is(peek(i), words[i])) {
        return false;
      }
    }
    return true;
  }

  boolean takes(String... words) {
    boolean found = sees(words);
    at += found ? words.length : 0;
    return found;
  }

  void expect(String word) {
    if (!takes(word)) {
      throw unexpected(word.toUpperCase(Locale.ROOT));
    }
  }

  void expectEnd() {
    takes(";");
    if (!sees("")) {
      throw unexpected("the end");
    }
  }

  boolean seesName() {
    Token token = peek();
    String word = token.text();
    return token.kind() == Token.Kind.QUOTED_NAME
        || (token.kind() == Token.Kind.NAME
            && !RESERVED.contains(word)
            && (!OUTSIDE.containsKey(word) || UNRESERVED.contains(word)));
  }

  Token name() {
    if (!seesName()) {
      throw unexpected("a name");
    }
    return Lexer.storable(next());
  }

  /** Any word, as after a dot or AS. */
  Token label() {
    return peek().isName() ? Lexer.storable(next()) : name();
  }

  /** One or more, with commas between them. */
  <T> List<T> list(Supplier<T> item) {
    List<T> items = new ArrayList<>();
    do {
      items.add(item.get());
    } while (takes(","));
    return items;
  }

  <T> T nested(Supplier<T> inner) {
    if (++depth > MAX_DEPTH) {
      throw tooDeep();
    }
    T result = inner.get();
    depth--;
    return result;
  }

  EarmarkException tooDeep() {
    return peek().refuse("it nests more than " + MAX_DEPTH + " deep.");
  }

  EarmarkException outside(String what) {
    return outside(peek(), what);
  }

  static EarmarkException outside(Token token, String what) {
    return token.refuse(what + " is not supported on bi-state tables.");
  }

  EarmarkException unexpected(String wanted) {
    Token token = peek();
    String feature = token.kind() == Token.Kind.NAME ? OUTSIDE.get(token.text()) : null;
    if (feature != null) {
      return outside(feature);
    } else if (sees("on", "conflict")) {
      return outside("ON CONFLICT");
    } else if (token.kind() == Token.Kind.SYNTAX && token.text().matches("[<>=!~@#%^&|*/\\[]+")) {
      return outside("the operator " + token.shown() + " here");
    }
    return token.refuse(
        "expected " + wanted + (sees("") ? ", but it ends." : ", not " + token.shown() + "."));
  }
}
