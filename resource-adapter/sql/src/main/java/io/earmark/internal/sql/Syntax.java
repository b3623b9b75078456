package io.earmark.internal.sql;

import io.earmark.EarmarkException;
import java.util.List;
import net.sf.jsqlparser.expression.Expression;
import net.sf.jsqlparser.expression.LongValue;
import net.sf.jsqlparser.expression.operators.relational.ParenthesedExpressionList;
import net.sf.jsqlparser.parser.CCJSqlParser;
import net.sf.jsqlparser.parser.CCJSqlParserConstants;
import net.sf.jsqlparser.parser.CCJSqlParserUtil;
import net.sf.jsqlparser.parser.ParseException;
import net.sf.jsqlparser.schema.Column;
import org.jspecify.annotations.Nullable;

/**
 * The structure of a predicate, as JSqlParser finds it.
 *
 * <p>The parser sees an outline, one token a line, in which a name is {@code c} and its index and a
 * value is its index alone. So no dialect can misread either, and each leaf of the tree, like each
 * error, leads back to its place.
 */
final class Syntax {

  private final List<Token> tokens;

  Syntax(List<Token> tokens) {
    this.tokens = tokens;
  }

  /** Parses on this thread and without backtracking, where the library's shortcuts do neither. */
  Expression tree() {
    CCJSqlParser parser =
        CCJSqlParserUtil.newParser(outline())
            .withAllowComplexParsing(false)
            .withAllowedNestingDepth(-1);
    try {
      Expression tree = parser.Expression();
      if (parser.getToken(1).kind != CCJSqlParserConstants.EOF) {
        throw unexpected(parser.getToken(1));
      }
      return tree;
    } catch (ParseException e) {
      throw unexpected(parser.getToken(1));
    }
  }

  /** The name or value that an expression is, if it is no more than that. */
  @Nullable Token leaf(Expression expression) {
    Expression bare = bare(expression);
    if (bare instanceof Column column && column.getColumnName().matches("c\\d+")) {
      return tokens.get(Integer.parseInt(column.getColumnName().substring(1)));
    }
    return bare instanceof LongValue index ? tokens.get((int) index.getValue()) : null;
  }

  /** The first name or value in an expression. */
  Token first(Expression expression) {
    String digits = expression.toString().replaceFirst("(?s)\\D*(\\d*).*", "$1");
    return tokens.get(digits.isEmpty() ? 0 : Integer.parseInt(digits));
  }

  /** An expression without the parentheses around it. */
  static Expression bare(Expression expression) {
    return expression instanceof ParenthesedExpressionList<?> list && list.size() == 1
        ? bare(list.get(0))
        : expression;
  }

  private String outline() {
    StringBuilder outline = new StringBuilder();
    for (int i = 0; i < tokens.size(); i++) {
      Token token = tokens.get(i);
      if (i > 0 && compares(token) && compares(tokens.get(i - 1))) {
        // JSqlParser would take `< =` for `<=`.
        throw unreadable(token);
      } else if (token.kind() == Token.Kind.SYNTAX) {
        outline.append(token.text());
      } else if (followsIs(i)) {
        if (token.kind() != Token.Kind.NULL && token.kind() != Token.Kind.BOOLEAN) {
          throw token.refuse("IS takes NULL, TRUE or FALSE, not " + token.shown() + ".");
        }
        outline.append(token.text());
      } else {
        outline.append(token.isName() ? "c" : "").append(i);
      }
      outline.append('\n');
    }
    return outline.toString();
  }

  private static boolean compares(Token token) {
    return token.kind() == Token.Kind.SYNTAX && token.text().matches("[<>=!]+");
  }

  private boolean followsIs(int index) {
    int before = index > 0 && tokens.get(index - 1).is("NOT") ? index - 2 : index - 1;
    return before >= 0 && tokens.get(before).is("IS");
  }

  private EarmarkException unexpected(net.sf.jsqlparser.parser.Token found) {
    if (found.kind == CCJSqlParserConstants.EOF) {
      return Token.refuse(tokens.get(tokens.size() - 1).end(), "it ends too soon.");
    }
    return unreadable(tokens.get(found.beginLine - 1));
  }

  private static EarmarkException unreadable(Token token) {
    return token.refuse("cannot read it from " + token.shown() + " on. " + Subset.ALLOWED);
  }
}
