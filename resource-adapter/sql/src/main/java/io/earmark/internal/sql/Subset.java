package io.earmark.internal.sql;

import io.earmark.internal.sql.Token.Kind;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** Refuses, by name, the SQL that a predicate may not use, and a predicate that is too large. */
final class Subset {

  static final String ALLOWED =
      "A predicate compares columns with values, and may use BETWEEN, IN, IS NULL, AND, OR and NOT.";

  private static final Set<String> SYNTAX =
      Set.of(
          "AND", "OR", "NOT", "IN", "IS", "BETWEEN", "(", ")", ",", "=", "<>", "!=", "<", "<=", ">",
          ">=");

  /** Words that are no column's name to PostgreSQL either, unless they are quoted. */
  private static final Set<String> RESERVED =
      Set.of(
          """
          all any array asymmetric case cast collate current_catalog current_date current_role
          current_schema current_time current_timestamp current_user distinct from group ilike
          isnull like limit localtime localtimestamp notnull order overlaps session_user similar some
          symmetric union user where"""
              .split("\\s", -1));

  private Subset() {}

  static void check(List<Token> tokens) {
    for (int i = 0; i < tokens.size(); i++) {
      Token token = tokens.get(i);
      boolean last = i + 1 == tokens.size();
      if (token.kind() == Kind.NAME) {
        checkWord(token, last ? token : tokens.get(i + 1));
      } else if (token.isName() && !last && tokens.get(i + 1).is("(")) {
        throw unsupported(token, "the function " + token.shown());
      } else if (token.kind() == Kind.SYNTAX && !SYNTAX.contains(token.text())) {
        throw unsupported(token, sign(token));
      }
    }
    checkNesting(tokens);
    checkCount(tokens.stream().filter(Token::isName).toList(), PredicateParser.MAX_TESTS, "tests");
    checkCount(
        tokens.stream().filter(Token::isValue).toList(), PredicateParser.MAX_VALUES, "values");
  }

  private static void checkWord(Token word, Token next) {
    String text = word.text();
    if (text.equals("select") || text.equals("exists")) {
      if (text.equals("select") || next.is("(")) {
        throw unsupported(word, "a subquery");
      }
    } else if (RESERVED.contains(text)) {
      throw unsupported(word, text.toUpperCase(Locale.ROOT));
    } else if (next.is("(")) {
      throw unsupported(word, "the function " + word.shown());
    } else if (next.kind() == Kind.STRING && next.type().isEmpty()) {
      throw unsupported(word, word.shown() + " before a string");
    }
  }

  private static String sign(Token token) {
    return switch (token.text()) {
      case "+", "-", "*", "/", "%", "^" -> "arithmetic (" + token.text() + ")";
      case "::" -> "a cast of anything but a string";
      case "." -> "a qualified name";
      case ";" -> "a semicolon";
      default ->
          (token.text().matches("[<>=!~@#&|].*") ? "the operator " : "the sign ") + token.shown();
    };
  }

  /** Each parenthesis is a level, and so is each NOT that follows another. */
  private static void checkNesting(List<Token> tokens) {
    Deque<Token> open = new ArrayDeque<>();
    int nots = 0;
    for (Token token : tokens) {
      nots = token.is("NOT") ? nots + 1 : 0;
      if (token.is("(")) {
        open.push(token);
      } else if (token.is(")") && open.poll() == null) {
        throw token.refuse("this parenthesis was never opened.");
      }
      if (open.size() + Math.max(0, nots - 1) > PredicateParser.MAX_NESTING) {
        throw token.refuse("it is nested more than " + PredicateParser.MAX_NESTING + " deep.");
      }
    }
    if (!open.isEmpty()) {
      throw open.element().refuse("this parenthesis is never closed.");
    }
  }

  private static void checkCount(List<Token> counted, int limit, String what) {
    if (counted.size() > limit) {
      throw counted.get(limit).refuse("it has more than " + limit + " " + what + ".");
    }
  }

  private static RuntimeException unsupported(Token token, String what) {
    return token.refuse(what + " is not supported. " + ALLOWED);
  }
}
