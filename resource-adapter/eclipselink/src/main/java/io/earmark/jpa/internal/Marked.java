package io.earmark.jpa.internal;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.jpa.Escrowed;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** A field or method that has the annotation. */
record Marked(Member member, Escrowed annotation) {

  private static final Set<Class<?>> EXACT =
      Set.of(
          short.class,
          int.class,
          long.class,
          Short.class,
          Integer.class,
          Long.class,
          BigInteger.class,
          BigDecimal.class);

  /** Those that a class declares or inherits. */
  static List<Marked> in(Class<?> type) {
    List<Marked> found = new ArrayList<>();
    for (Class<?> level = type; level != null; level = level.getSuperclass()) {
      Stream.<Member>concat(
              Stream.of(level.getDeclaredFields()), Stream.of(level.getDeclaredMethods()))
          .filter(member -> !member.isSynthetic())
          .forEach(
              member -> {
                Escrowed annotation = ((AnnotatedElement) member).getAnnotation(Escrowed.class);
                if (annotation != null) {
                  found.add(new Marked(member, annotation));
                }
              });
    }
    return found;
  }

  Class<?> type() {
    return member instanceof Method getter ? getter.getReturnType() : ((Field) member).getType();
  }

  /** Whether this is the field or the getter of a persistent attribute. */
  boolean is(String attribute) {
    return member instanceof Method getter
        ? getter.getParameterCount() == 0 && getter.getName().equalsIgnoreCase("get" + attribute)
        : member.getName().equals(attribute);
  }

  void requireExactNumber() {
    if (!EXACT.contains(type())) {
      throw mistake(
          "its type is "
              + type().getSimpleName()
              + ", which is not an exact number. Use short, int, long, BigInteger or BigDecimal.");
    }
  }

  /** A number as this member's type. */
  Object convert(BigDecimal value) {
    Class<?> type = type();
    try {
      if (type == int.class || type == Integer.class) {
        return value.intValueExact();
      } else if (type == long.class || type == Long.class) {
        return value.longValueExact();
      } else if (type == short.class || type == Short.class) {
        return value.shortValueExact();
      }
      return type == BigInteger.class ? value.toBigIntegerExact() : value;
    } catch (ArithmeticException e) {
      throw new EarmarkException(
          ErrorCode.BAD_VALUE,
          name() + " cannot hold " + value.toPlainString() + ". Give it a wider type.",
          e);
    }
  }

  String name() {
    return member.getDeclaringClass().getName() + "." + member.getName();
  }

  /** A mistake in the use of the other annotation, which is on a class. */
  static EarmarkException onEntity(String className, String remedy) {
    return new EarmarkException(
        ErrorCode.BAD_ANNOTATION, "@Multiversion on " + className + ": " + remedy);
  }

  EarmarkException mistake(String remedy) {
    return new EarmarkException(ErrorCode.BAD_ANNOTATION, "@Escrowed on " + name() + ": " + remedy);
  }
}
