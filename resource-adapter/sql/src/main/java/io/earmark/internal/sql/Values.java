package io.earmark.internal.sql;

import static java.util.Map.entry;

import io.earmark.internal.predicate.Field;
import io.earmark.internal.predicate.Ordering.Family;
import io.earmark.internal.predicate.RowPredicate.Operator;
import io.earmark.internal.query.Quoting;
import io.earmark.internal.sql.Token.Kind;
import java.util.List;
import java.util.Map;

/** Reads literals as PostgreSQL does beside a column, and spells them as the model does. */
final class Values {

  /** The types that a literal can be given. */
  static final Map<String, Family> TYPES =
      Map.ofEntries(
          entry("smallint", Family.INTEGER),
          entry("integer", Family.INTEGER),
          entry("bigint", Family.INTEGER),
          entry("numeric", Family.NUMERIC),
          entry("real", Family.REAL),
          entry("double precision", Family.DOUBLE),
          entry("text", Family.TEXT),
          entry("character varying", Family.TEXT),
          entry("boolean", Family.BOOLEAN),
          entry("uuid", Family.UUID),
          entry("date", Family.DATE),
          entry("time without time zone", Family.TIME),
          entry("timestamp without time zone", Family.TIMESTAMP),
          entry("timestamp with time zone", Family.TIMESTAMPTZ));

  private Values() {}

  /** The values of the literals that are not null. */
  static List<String> of(Field field, Operator operator, List<Token> literals) {
    // PostgreSQL gives a list one type. For a real column that is real, unless a double is in it;
    // a number on its own is compared as a double.
    boolean narrow =
        literals.size() > 1
            && literals.stream().noneMatch(literal -> TYPES.get(literal.type()) == Family.DOUBLE);
    return literals.stream()
        .filter(literal -> literal.kind() != Kind.NULL)
        .map(literal -> of(field, operator, literal, narrow, literals.size() > 1))
        .distinct()
        .toList();
  }

  private static String of(
      Field field, Operator operator, Token literal, boolean narrow, boolean listed) {
    Family family = field.ordering().family();
    if (family == Family.OTHER || family == Family.COMPOSITE) {
      throw literal.refuse(describe(field) + " can only be tested for null.");
    }
    try {
      Family given = given(field, literal);
      String text = literal.text();
      if (given == Family.INTEGER && !literal.type().isEmpty()) {
        Decimals.requireWhole(Decimals.exact(text), literal.type());
      }
      return switch (family) {
        case INTEGER -> integer(field, operator, text);
        case NUMERIC -> Decimals.exactOrSpecial(text);
        case DOUBLE -> Decimals.floating(text, given == Family.REAL);
        case REAL ->
            Decimals.floating(
                text, narrow || (given == Family.REAL && !(listed && literal.type().isEmpty())));
        case TEXT -> text;
        case CHAR -> withoutPadding(text);
        case BOOLEAN -> bool(text);
        case UUID -> uuid(text);
        case ENUM -> label(field, text);
        default -> Times.of(family, given == Family.DATE ? Times.of(given, text) : text);
      };
    } catch (Misfit e) {
      throw literal.refuse(
          literal.shown() + " does not fit " + describe(field) + ": " + e.getMessage() + ".");
    }
  }

  /** The family that a literal has of itself, if it can stand beside the column's. */
  private static Family given(Field field, Token literal) {
    Family family = field.ordering().family();
    Family given;
    if (literal.kind() != Kind.STRING) {
      given = literal.kind() == Kind.NUMBER ? Family.NUMERIC : Family.BOOLEAN;
    } else if (literal.type().isEmpty() || field.type().endsWith("." + literal.type())) {
      given = family;
    } else {
      given = TYPES.getOrDefault(literal.type(), Family.OTHER);
    }
    boolean exact = given == Family.INTEGER || given == Family.NUMERIC;
    boolean fits =
        switch (family) {
          case INTEGER, NUMERIC -> exact;
          case REAL, DOUBLE -> exact || given == Family.REAL || given == Family.DOUBLE;
          case TIMESTAMP, TIMESTAMPTZ -> given == family || given == Family.DATE;
          default -> given == family;
        };
    if (!fits) {
      throw new Misfit(literal.kind() == Kind.STRING ? "it is of another type" : spelling(family));
    }
    return given;
  }

  private static String spelling(Family family) {
    return switch (family) {
      case INTEGER, NUMERIC, REAL, DOUBLE -> "write a number";
      case BOOLEAN -> "write TRUE or FALSE";
      default -> "a value of that type goes in single quotes";
    };
  }

  /**
   * A bound may lie between integers or beyond them, but an equality that cannot hold is a slip.
   */
  private static String integer(Field field, Operator operator, String text) {
    var number = Decimals.exact(text);
    if (!operator.orders()) {
      Decimals.requireWhole(number, field.type());
    }
    return number.toPlainString();
  }

  private static String withoutPadding(String text) {
    int end = text.length();
    while (end > 0 && text.charAt(end - 1) == ' ') {
      end--;
    }
    return text.substring(0, end);
  }

  private static String bool(String text) {
    return switch (Quoting.fold(text.trim())) {
      case "true", "t", "yes", "y", "on", "1" -> "true";
      case "false", "f", "no", "n", "off", "0" -> "false";
      default -> throw new Misfit(spelling(Family.BOOLEAN));
    };
  }

  private static String uuid(String text) {
    String group = "(\\p{XDigit}{4})-?";
    String pattern = "(\\p{XDigit}{8})-?" + group.repeat(3) + "(\\p{XDigit}{12})";
    if (!text.matches(pattern)) {
      throw new Misfit("a UUID has 32 hexadecimal digits");
    }
    return Quoting.fold(text.replaceFirst(pattern, "$1-$2-$3-$4-$5"));
  }

  private static String label(Field field, String text) {
    List<String> labels = field.ordering().labels();
    if (!labels.contains(text)) {
      throw new Misfit(
          "its labels are "
              + String.join(", ", labels.subList(0, Math.min(10, labels.size())))
              + (labels.size() > 10 ? " and more" : ""));
    }
    return text;
  }

  private static String describe(Field field) {
    return "column " + field.name() + " (" + field.type() + ")";
  }
}
