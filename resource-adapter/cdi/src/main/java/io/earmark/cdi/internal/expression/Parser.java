package io.earmark.cdi.internal.expression;

import java.math.BigDecimal;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads one expression, and resolves it as it goes.
 *
 * <pre>
 * sum     = product { ("+" | "-") product }
 * product = operand { "*" operand }
 * operand = number | 'text' | name { "." name }
 * </pre>
 */
final class Parser {

  static final String NAME = "\\p{javaJavaIdentifierStart}\\p{javaJavaIdentifierPart}*";

  private static final int MAX_LENGTH = 500;

  private final String text;
  private final Scope scope;
  private int position;
  private String token = "";

  Parser(String text, Scope scope) {
    this.text = text.strip();
    this.scope = scope;
  }

  Expression whole() {
    if (text.length() > MAX_LENGTH) {
      throw new Mistake("It has more than " + MAX_LENGTH + " characters. Compute it in a getter.");
    }
    if (text.startsWith("${") || text.startsWith("#{")) {
      throw new Mistake("This is not Expression Language. Leave out the braces and their sign.");
    }
    Expression sum = product();
    while (accept("[-+]")) {
      char operator = token.charAt(0);
      sum = new Expression.Arithmetic(number(sum), operator, number(product()));
    }
    if (position < text.length()) {
      throw unreadable("one of . * + - or the end");
    }
    return sum;
  }

  private Expression product() {
    Expression product = operand();
    while (accept("\\*")) {
      product = new Expression.Arithmetic(number(product), '*', number(operand()));
    }
    return product;
  }

  private Expression operand() {
    if (accept("-?[0-9]+(?:\\.[0-9]+)?")) {
      return new Expression.Literal(new BigDecimal(token));
    }
    if (accept("'(?:[^']|'')*+'")) {
      return new Expression.Literal(token.substring(1, token.length() - 1).replace("''", "'"));
    }
    if (!accept(NAME)) {
      throw unreadable("a parameter, a number or 'text'");
    }
    Expression path = scope.variable(token);
    while (accept("\\.")) {
      if (!accept(NAME)) {
        throw unreadable("a property");
      }
      path = new Expression.Access(path, Property.of(path.type(), token));
    }
    return path;
  }

  private static Expression number(Expression operand) {
    if (!operand.isExactNumber()) {
      throw new Mistake(
          "It computes with a %s. Use int, long, BigInteger or BigDecimal."
              .formatted(operand.type().raw().getSimpleName()));
    }
    return operand;
  }

  private boolean accept(String pattern) {
    Matcher matcher =
        Pattern.compile("(" + pattern + ")\\s*").matcher(text).region(position, text.length());
    if (!matcher.lookingAt()) {
      return false;
    }
    token = matcher.group(1);
    position = matcher.end();
    return true;
  }

  private Mistake unreadable(String expected) {
    return new Mistake(
        "Expected %s at character %d. For anything more, write a getter and name its property."
            .formatted(expected, position + 1));
  }
}
