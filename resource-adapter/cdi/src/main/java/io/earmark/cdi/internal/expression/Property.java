package io.earmark.cdi.internal.expression;

import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.UndeclaredThrowableException;
import java.util.Locale;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A record component, a getter or a public field: all that an expression can read. */
record Property(AccessibleObject member, StaticType type) {

  private static final Pattern GETTER = Pattern.compile("(?:get|is)(\\p{Lu})(.*)");

  static Property of(StaticType owner, String name) {
    SortedMap<String, Property> all = all(owner);
    Property property = all.get(name);
    String type = owner.raw().getSimpleName();
    if (property == null) {
      throw new Mistake(
          "%s has no public getter, public field or record component \"%s\". %s"
              .formatted(
                  type,
                  name,
                  all.isEmpty()
                      ? "Declare a type that has it."
                      : "Use one of " + String.join(", ", all.keySet()) + "."));
    }
    if (!property.member.trySetAccessible()) {
      throw new Mistake(type + "." + name + " is closed to reflection. Open its package.");
    }
    return property;
  }

  /** A getter wins over a field, because a lazy entity's fields may not have been loaded. */
  private static SortedMap<String, Property> all(StaticType owner) {
    SortedMap<String, Property> all = new TreeMap<>();
    for (Field field : owner.raw().getFields()) {
      if (!Modifier.isStatic(field.getModifiers())) {
        StaticType type = owner.resolve(field.getGenericType(), field.getDeclaringClass());
        all.putIfAbsent(field.getName(), new Property(field, type));
      }
    }
    // A bridge may be all that shows of a getter, but has lost its type arguments.
    for (Class<?> type = owner.raw(); type != null; type = type.getSuperclass()) {
      for (Method method : type.getMethods()) {
        String name = nameOf(method);
        if (name != null) {
          all.merge(name, getter(owner, method), Property::narrower);
        }
      }
    }
    if (owner.raw().isRecord()) {
      for (RecordComponent component : owner.raw().getRecordComponents()) {
        all.put(component.getName(), getter(owner, component.getAccessor()));
      }
    }
    return all;
  }

  private static Property narrower(Property first, Property second) {
    return first.member instanceof Method && first.type.is(second.type.boxed()) ? first : second;
  }

  private static @Nullable String nameOf(Method method) {
    Matcher name = GETTER.matcher(method.getName());
    if (!name.matches()
        || method.getParameterCount() > 0
        || method.isBridge()
        || method.getReturnType() == void.class
        || method.getDeclaringClass() == Object.class
        || Modifier.isStatic(method.getModifiers())) {
      return null;
    }
    // As JavaBeans has it: getCode is "code", but getSKU is "SKU".
    String rest = name.group(2);
    boolean acronym = !rest.isEmpty() && Character.isUpperCase(rest.charAt(0));
    return (acronym ? name.group(1) : name.group(1).toLowerCase(Locale.ROOT)) + rest;
  }

  private static Property getter(StaticType owner, Method method) {
    return new Property(
        method, owner.resolve(method.getGenericReturnType(), method.getDeclaringClass()));
  }

  /** What a getter throws reaches the caller as it would from the method's own first line. */
  @Nullable Object read(Object owner) {
    try {
      return member instanceof Method getter ? getter.invoke(owner) : ((Field) member).get(owner);
    } catch (InvocationTargetException e) {
      if (e.getCause() instanceof RuntimeException unchecked) {
        throw unchecked;
      }
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw new UndeclaredThrowableException(e.getCause(), member + " failed.");
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
  }
}
