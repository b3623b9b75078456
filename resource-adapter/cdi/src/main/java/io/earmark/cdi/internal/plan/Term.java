package io.earmark.cdi.internal.plan;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.Promise;
import io.earmark.cdi.internal.expression.Expression;
import io.earmark.cdi.internal.expression.Mistake;
import io.earmark.cdi.internal.expression.Scope;
import java.math.BigDecimal;
import java.time.temporal.Temporal;
import java.util.List;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An expression in one attribute of a {@code @Quota}.
 *
 * @param label the attribute as it was written
 * @param expression what it resolved to
 */
public record Term(String label, Expression expression) {

  /** What an attribute needs of its expression. */
  enum Kind {
    KEY(
        e ->
            e.isExactNumber()
                || Stream.of(String.class, Boolean.class, UUID.class, Temporal.class, Key.class)
                    .anyMatch(e.type()::is),
        "a String, an exact number, a boolean, a UUID, a java.time value or a Key"),
    AMOUNT(Expression::isExactNumber, "an exact number: int, long, BigInteger or BigDecimal"),
    HANDLE(e -> e.type().is(Promise.class), "a QuotaHandle or a LeaseHandle");

    @SuppressWarnings("ImmutableEnumChecker") // The lambdas capture nothing.
    private final Predicate<Expression> fits;

    private final String wanted;

    Kind(Predicate<Expression> fits, String wanted) {
      this.fits = fits;
      this.wanted = wanted;
    }
  }

  /** Resolves an attribute. If that adds a mistake, the result must not be evaluated. */
  static Term of(String attribute, String text, Kind kind, Scope scope, List<String> mistakes) {
    String label = label(attribute, text);
    try {
      Expression expression = scope.parse(text);
      if (kind.fits.test(expression)) {
        return new Term(label, expression);
      }
      mistakes.add(
          "%s: It is a %s. Make it %s."
              .formatted(label, expression.type().raw().getSimpleName(), kind.wanted));
    } catch (Mistake e) {
      mistakes.add(label + ": " + e.getMessage());
    }
    return new Term(label, new Expression.Literal(text));
  }

  static String label(String attribute, String text) {
    return "@Quota(" + attribute + " = \"" + text + "\")";
  }

  /** Its number, if that is written out. */
  public @Nullable BigDecimal constant() {
    return expression instanceof Expression.Literal && expression.isExactNumber()
        ? expression.number(List.of())
        : null;
  }

  Object value(List<@Nullable Object> variables, ErrorCode ifNull, String site) {
    Object value = expression.value(variables);
    if (value == null) {
      throw new EarmarkException(ifNull, "%s of %s met a null.".formatted(label, site));
    }
    return value;
  }

  BigDecimal amount(List<@Nullable Object> variables, String site) {
    BigDecimal amount = expression.number(variables);
    if (amount == null || amount.signum() < 0) {
      throw new EarmarkException(
          ErrorCode.BAD_AMOUNT,
          "%s of %s %s, but must be zero or more."
              .formatted(label, site, amount == null ? "met a null" : "is negative"));
    }
    return amount;
  }
}
