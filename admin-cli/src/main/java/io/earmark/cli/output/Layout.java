package io.earmark.cli.output;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The fields that a result has, under the same names in every format. Immutable.
 *
 * @param <T> what the result is made from
 */
public final class Layout<T> {

  /**
   * Gets a field's value: a number, a boolean, a list of words, a map of texts, or anything that
   * {@link Text} spells.
   *
   * @param <T> what it is taken from
   */
  public interface Getter<T> {
    /** The value, or null if there is none. */
    @Nullable Object get(T source);
  }

  private record Field<T>(String name, Getter<T> getter) {}

  private final List<Field<T>> fields;

  /** A layout with no fields yet. */
  public Layout() {
    this(List.of());
  }

  private Layout(List<Field<T>> fields) {
    this.fields = fields;
  }

  /** These fields and one more. */
  public Layout<T> with(String name, Getter<T> getter) {
    List<Field<T>> more = new ArrayList<>(fields);
    more.add(new Field<>(name, getter));
    return new Layout<>(more);
  }

  /** These fields and those of a part, which are null where the part is. */
  public <P> Layout<T> including(Layout<P> layout, Function<T, Optional<P>> part) {
    Layout<T> all = this;
    for (Field<P> field : layout.fields) {
      all =
          all.with(field.name(), whole -> part.apply(whole).map(field.getter()::get).orElse(null));
    }
    return all;
  }

  /** These fields and a list, which CSV leaves out. */
  public <P> Layout<T> withList(String name, Layout<P> layout, Function<T, List<P>> parts) {
    return with(
        name,
        whole ->
            new Grid(layout.names(), parts.apply(whole).stream().map(layout::values).toList()));
  }

  List<String> names() {
    return fields.stream().map(Field::name).toList();
  }

  List<@Nullable Object> values(T source) {
    List<@Nullable Object> values = new ArrayList<>();
    fields.forEach(field -> values.add(field.getter().get(source)));
    return values;
  }
}
