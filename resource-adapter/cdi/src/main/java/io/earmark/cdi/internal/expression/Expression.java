package io.earmark.cdi.internal.expression;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An expression whose names have been resolved. Only an annotation's text is ever parsed: the
 * values that it reads stay data.
 */
public sealed interface Expression {

  /** The type of its values. */
  StaticType type();

  /** Its value for these variables, or null if it, or anything on the way to it, is null. */
  @Nullable Object value(List<@Nullable Object> variables);

  /** Whether its values are numbers that a decimal holds exactly. */
  default boolean isExactNumber() {
    return Set.of(
            Byte.class, Short.class, Integer.class, Long.class, BigInteger.class, BigDecimal.class)
        .contains(type().boxed());
  }

  /** The value of an {@linkplain #isExactNumber exact number}. */
  default @Nullable BigDecimal number(List<@Nullable Object> variables) {
    Object value = value(variables);
    if (value == null || value instanceof BigDecimal) {
      return (BigDecimal) value;
    }
    return value instanceof BigInteger whole
        ? new BigDecimal(whole)
        : BigDecimal.valueOf(((Number) value).longValue());
  }

  /** A number or a text. */
  record Literal(Object constant) implements Expression {
    @Override
    public StaticType type() {
      return StaticType.of(constant.getClass());
    }

    @Override
    public Object value(List<@Nullable Object> variables) {
      return constant;
    }
  }

  /** A parameter, or the element of a collection. */
  record Variable(int index, StaticType type) implements Expression {
    @Override
    public @Nullable Object value(List<@Nullable Object> variables) {
      return variables.get(index);
    }
  }

  /** A property of another expression's value. */
  record Access(Expression owner, Property property) implements Expression {
    @Override
    public StaticType type() {
      return property.type();
    }

    @Override
    public @Nullable Object value(List<@Nullable Object> variables) {
      Object value = owner.value(variables);
      return value == null ? null : property.read(value);
    }
  }

  /** A product, sum or difference. It is exact, so it cannot overflow. */
  record Arithmetic(Expression left, char operator, Expression right) implements Expression {
    private static final int MAX_DIGITS = 1000;

    @Override
    public StaticType type() {
      return StaticType.of(BigDecimal.class);
    }

    @Override
    public @Nullable Object value(List<@Nullable Object> variables) {
      BigDecimal a = left.number(variables);
      BigDecimal b = right.number(variables);
      if (a == null || b == null) {
        return null;
      }
      // Adding 1 to 1E+999999999 would fill the heap.
      if (isVast(a) || isVast(b)) {
        throw new EarmarkException(
            ErrorCode.BAD_AMOUNT, "A number in @Quota has more than " + MAX_DIGITS + " digits.");
      }
      return switch (operator) {
        case '*' -> a.multiply(b);
        case '+' -> a.add(b);
        default -> a.subtract(b);
      };
    }

    private static boolean isVast(BigDecimal number) {
      return Math.abs((long) number.scale()) > MAX_DIGITS || number.precision() > MAX_DIGITS;
    }
  }
}
