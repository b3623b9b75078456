package io.earmark.internal.program;

import static java.util.Objects.requireNonNull;

import io.earmark.internal.program.Expression.Operator;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.nio.charset.StandardCharsets;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What each operator makes of values, and of the doubt about them. Null behaves as in SQL. */
final class Operators {

  private Operators() {}

  static Value apply(Operator operator, Value a, Value b) {
    return switch (operator) {
      case AND -> logic(false, a, b);
      case OR -> logic(true, a, b);
      case COALESCE ->
          a.flaw() == null && a.datum() == null ? b.doubting(a.doubt()) : a.doubting(a.doubt());
      case PLUS, MINUS -> sum(operator, a, b);
      default ->
          operator.compares()
              ? comparison(operator, a, b)
              : strict(a, b, (x, y) -> arithmetic(operator, x, y));
    };
  }

  static Value not(Value value) {
    return value.map(datum -> datum == null ? null : !truth(datum));
  }

  static Value isNull(Value value) {
    return value.isBounded()
        ? Value.of(false)
        : strict(value, Value.of(true), (x, y) -> false).map(datum -> datum == null);
  }

  /** One operand can decide, whatever the other is. */
  private static Value logic(boolean decisive, Value a, Value b) {
    Optional<Value> decider =
        Stream.of(a, b)
            .filter(one -> Objects.equals(one.datum(), decisive))
            .max(Comparator.comparing(Value::isSure));
    return decider.orElseGet(
        () -> strict(a, b, (x, y) -> decisive ? truth(x) || truth(y) : truth(x) && truth(y)));
  }

  private static Value strict(Value a, Value b, BiFunction<Object, Object, Object> function) {
    Lack doubt = a.isSure() ? b.doubt() : a.doubt();
    try {
      Object x = a.require();
      Object y = b.require();
      return Value.of(x == null || y == null ? null : function.apply(x, y)).doubting(doubt);
    } catch (Failure e) {
      return Value.flawed(e, doubt);
    }
  }

  private static Value sum(Operator operator, Value a, Value b) {
    Value result = strict(a, b, (x, y) -> arithmetic(operator, x, y));
    Value.Drift left = a.drift();
    Value.Drift right = b.drift();
    Value.Drift drift = null;
    if (result.datum() instanceof BigDecimal && left != null && right == null) {
      BigDecimal by = number(requireNonNull(b.datum()));
      drift = left.moved(operator == Operator.PLUS ? by : by.negate(), b.isSure());
    } else if (result.datum() instanceof BigDecimal
        && left == null
        && right != null
        && operator == Operator.PLUS) {
      drift = right.moved(number(requireNonNull(a.datum())), a.isSure());
    }
    return new Value(result.datum(), result.flaw(), result.doubt(), drift, false);
  }

  private static Object arithmetic(Operator operator, Object x, Object y) {
    try {
      if (operator == Operator.JOIN) {
        return Type.TEXT.read(Type.text(x) + Type.text(y));
      } else if (x instanceof LocalDate date) {
        long days = number(y).intValueExact();
        return Type.DATE.read(date.plusDays(operator == Operator.PLUS ? days : -days).toString());
      }
      return Type.NUMBER.read(Type.text(calculate(operator, number(x), number(y))));
    } catch (ArithmeticException | DateTimeException e) {
      throw new Failure("a number is out of range, or not whole");
    }
  }

  private static BigDecimal calculate(Operator operator, BigDecimal x, BigDecimal y) {
    if (operator == Operator.OVER && y.signum() == 0) {
      throw new Failure("division by zero");
    }
    return switch (operator) {
      case PLUS -> x.add(y);
      case MINUS -> x.subtract(y);
      case TIMES -> x.multiply(y);
      case OVER -> x.divide(y, MathContext.DECIMAL128);
      default -> x.setScale(y.byteValueExact(), RoundingMode.HALF_UP);
    };
  }

  private static Value comparison(Operator operator, Value a, Value b) {
    if (a.isBounded() || b.isBounded()) {
      // The difference can be anything from the first of these to the second.
      int least = order(end(a, false), end(b, true), -1);
      int most = order(end(a, true), end(b, false), 1);
      if (IntStream.rangeClosed(least, most)
              .mapToObj(order -> holds(operator, order))
              .distinct()
              .count()
          == 1) {
        return Value.of(holds(operator, least));
      }
    }
    return strict(a, b, (x, y) -> holds(operator, compare(x, y)));
  }

  private static @Nullable BigDecimal end(Value value, boolean high) {
    Value.Drift drift = value.drift();
    if (value.isSure()) {
      return value.datum() instanceof BigDecimal number ? number : null;
    }
    return drift == null ? null : high ? drift.high() : drift.low();
  }

  private static int order(@Nullable BigDecimal a, @Nullable BigDecimal b, int unknown) {
    return a == null || b == null ? unknown : a.compareTo(b);
  }

  private static boolean holds(Operator operator, int order) {
    return switch (operator) {
      case EQUAL -> order == 0;
      case UNEQUAL -> order != 0;
      case BELOW -> order < 0;
      case AT_MOST -> order <= 0;
      case ABOVE -> order > 0;
      default -> order >= 0;
    };
  }

  /** Text is in the order of its code points, on every machine alike. */
  static int compare(Object x, Object y) {
    Type type = x instanceof String ? Type.of(y) : Type.of(x);
    Object a = x instanceof String text ? type.read(text) : x;
    Object b = y instanceof String text ? type.read(text) : y;
    if (Type.of(b) != type) {
      throw new Failure(
          Type.shown(Type.text(x)) + " cannot be compared with " + Type.shown(Type.text(y)));
    }
    return switch (type) {
      case INTEGER, NUMBER -> number(a).compareTo(number(b));
      case DATE -> ((LocalDate) a).compareTo((LocalDate) b);
      case TIME -> ((LocalTime) a).compareTo((LocalTime) b);
      case TIMESTAMP -> ((LocalDateTime) a).compareTo((LocalDateTime) b);
      case INSTANT -> ((Instant) a).compareTo((Instant) b);
      case TEXT, UUID, BOOLEAN ->
          Arrays.compareUnsigned(
              a.toString().getBytes(StandardCharsets.UTF_8),
              b.toString().getBytes(StandardCharsets.UTF_8));
    };
  }

  /** COUNT, SUM, MIN or MAX of the values that are not null. */
  static Value aggregate(Operator operator, List<Value> values) {
    Value total = operator == Operator.COUNT ? Value.of(BigDecimal.ZERO) : Value.NULL;
    for (Value value : values) {
      Lack doubt = total.isSure() ? value.doubt() : total.doubt();
      if (value.flaw() != null) {
        return Value.flawed(value.flaw(), doubt);
      } else if (value.datum() != null) {
        total =
            strict(
                total.datum() == null && total.flaw() == null ? start(operator, value) : total,
                value,
                (x, y) -> fold(operator, x, y));
      }
      total = total.doubting(doubt);
    }
    return total;
  }

  private static Value start(Operator operator, Value first) {
    return operator == Operator.SUM ? Value.of(BigDecimal.ZERO) : first;
  }

  private static Object fold(Operator operator, Object total, Object next) {
    return switch (operator) {
      case COUNT -> number(total).add(BigDecimal.ONE);
      case SUM -> number(total).add(number(next));
      case MIN -> compare(next, total) < 0 ? next : total;
      default -> compare(next, total) > 0 ? next : total;
    };
  }

  static BigDecimal number(Object datum) {
    return datum instanceof BigDecimal number
        ? number
        : (BigDecimal) Type.NUMBER.read(Type.text(datum));
  }

  private static boolean truth(Object datum) {
    return (Boolean) Type.BOOLEAN.read(Type.text(datum));
  }
}
