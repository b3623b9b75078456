package io.earmark.cdi.internal.expression;

import java.lang.invoke.MethodType;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A type as the compiler saw it.
 *
 * @param raw its erasure
 * @param arguments its type arguments, where they are known; of an array, the component type
 */
public record StaticType(Class<?> raw, List<StaticType> arguments) {

  /** A class without type arguments. */
  public static StaticType of(Class<?> raw) {
    return new StaticType(raw, raw.isArray() ? List.of(of(raw.getComponentType())) : List.of());
  }

  /** A type that is written in this class or one of its supertypes, as this type inherits it. */
  public StaticType resolve(Type written, Class<?> in) {
    return as(in).orElseGet(() -> of(in)).substitute(written, List.of());
  }

  /** The class of its values at run time. */
  public Class<?> boxed() {
    return MethodType.methodType(raw).wrap().returnType();
  }

  /** Whether its values are instances of a class. */
  public boolean is(Class<?> type) {
    return type.isAssignableFrom(boxed());
  }

  /** An argument of one of its generic supertypes. */
  StaticType argument(Class<?> generic, int index) {
    return resolve(generic.getTypeParameters()[index], generic);
  }

  private Optional<StaticType> as(Class<?> ancestor) {
    if (raw == ancestor) {
      return Optional.of(this);
    }
    return Stream.concat(
            Stream.ofNullable(raw.getGenericSuperclass()), Stream.of(raw.getGenericInterfaces()))
        .map(parent -> substitute(parent, List.of()))
        .filter(parent -> ancestor.isAssignableFrom(parent.raw))
        .findFirst()
        .flatMap(parent -> parent.as(ancestor));
  }

  /** The variables being expanded are passed along, because a bound may name its own variable. */
  private StaticType substitute(Type type, List<Type> expanding) {
    if (type instanceof ParameterizedType generic) {
      return new StaticType(
          (Class<?>) generic.getRawType(),
          Stream.of(generic.getActualTypeArguments()).map(t -> substitute(t, expanding)).toList());
    }
    if (type instanceof GenericArrayType array) {
      StaticType component = substitute(array.getGenericComponentType(), expanding);
      return new StaticType(component.raw.arrayType(), List.of(component));
    }
    if (type instanceof WildcardType wildcard) {
      return substitute(wildcard.getUpperBounds()[0], expanding);
    }
    if (type instanceof TypeVariable<?> variable) {
      return valueOf(variable, expanding);
    }
    return of((Class<?>) type);
  }

  private StaticType valueOf(TypeVariable<?> variable, List<Type> expanding) {
    int index = List.<Type>of(raw.getTypeParameters()).indexOf(variable);
    if (index >= 0 && index < arguments.size() && arguments.get(index).raw != Object.class) {
      return arguments.get(index);
    }
    if (expanding.contains(variable)) {
      return of(Object.class);
    }
    List<Type> deeper = new ArrayList<>(expanding);
    deeper.add(variable);
    return substitute(variable.getBounds()[0], deeper);
  }
}
