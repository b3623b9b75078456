package io.earmark.json;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The fields of one object, in whatever order they came. One that is null counts as left out. */
final class Fields {
  private final Input in;
  private final Map<Field<?>, Object> found = new LinkedHashMap<>();

  /** A field's name, and how its value is read. */
  record Field<T>(String name, Function<Input, T> reader) {}

  private Fields(Input in) {
    this.in = in;
  }

  /** Reads an object that has no fields but these. */
  static Fields read(Input in, Field<?>... known) {
    Fields fields = new Fields(in);
    in.fields(name -> fields.add(name, List.of(known)));
    return fields;
  }

  private void add(String name, List<Field<?>> known) {
    for (Field<?> field : known) {
      if (field.name().equals(name)) {
        if (!in.isNull()) {
          found.put(field, field.reader().apply(in));
        }
        return;
      }
    }
    throw in.bad("There is no such field. " + Words.advice(name, names(known)));
  }

  /** Refuses the fields that belong to other kinds of this object, once its kind is known. */
  void only(String kind, Field<?>... allowed) {
    List<Field<?>> its = List.of(allowed);
    for (Field<?> field : found.keySet()) {
      if (!its.contains(field)) {
        throw in.badField(
            field.name(), kind + " has only these fields: " + String.join(", ", names(its)) + ".");
      }
    }
  }

  <T> T required(Field<T> field) {
    T value = optional(field);
    if (value == null) {
      throw in.badField(field.name(), "This field is missing or null.");
    }
    return value;
  }

  <T> T or(Field<T> field, T otherwise) {
    T value = optional(field);
    return value == null ? otherwise : value;
  }

  @SuppressWarnings("unchecked") // The field's own reader made the value.
  <T> @Nullable T optional(Field<T> field) {
    return (T) found.get(field);
  }

  private static List<String> names(List<Field<?>> fields) {
    return fields.stream().map(Field::name).toList();
  }
}
