package io.earmark.cdi.internal.expression;

import java.lang.reflect.Array;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * {@code line : order.lines}.
 *
 * @param source the collection, array or map
 * @param scope the parameters and the element
 */
public record Each(Expression source, Scope scope) {

  private static final Pattern FORM = Pattern.compile("\\s*(" + Parser.NAME + ")\\s*:(.*)");

  /** Resolves it, or throws a {@link Mistake}. */
  public static Each parse(String text, Scope outer) {
    Matcher form = FORM.matcher(text);
    if (!form.matches()) {
      throw new Mistake("Name the element first, as in \"line : order.lines\".");
    }
    Expression source = outer.parse(form.group(2));
    return new Each(source, outer.with(form.group(1), elementOf(source.type())));
  }

  private static StaticType elementOf(StaticType type) {
    if (type.raw().isArray()) {
      return type.arguments().get(0);
    }
    if (type.is(Collection.class)) {
      return type.argument(Collection.class, 0);
    }
    if (type.is(Map.class)) {
      return new StaticType(
          Map.Entry.class, List.of(type.argument(Map.class, 0), type.argument(Map.class, 1)));
    }
    // A stream or an Iterable may be readable only once, and the method would find it empty.
    throw new Mistake(
        "It is a " + type.raw().getSimpleName() + ". Use a Collection, a Map or an array.");
  }

  /** The elements for these arguments, or null if there is no collection. */
  public @Nullable Collection<?> elements(List<@Nullable Object> arguments) {
    Object all = source.value(arguments);
    if (all == null || all instanceof Collection) {
      return (Collection<?>) all;
    }
    if (all instanceof Map<?, ?> map) {
      return map.entrySet();
    }
    return IntStream.range(0, Array.getLength(all)).mapToObj(i -> Array.get(all, i)).toList();
  }
}
