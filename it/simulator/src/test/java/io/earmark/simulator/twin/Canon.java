package io.earmark.simulator.twin;

import java.lang.reflect.RecordComponent;
import java.math.BigDecimal;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Writes a store's answer as text that is equal for two answers exactly if they say the same. */
final class Canon {
  private Canon() {}

  static String of(Object value) {
    if (value instanceof BigDecimal number) {
      return number.stripTrailingZeros().toPlainString();
    } else if (value instanceof Optional<?> optional) {
      return of(optional.orElse(null));
    } else if (value instanceof Map<?, ?> map) {
      return sorted(
          map.entrySet().stream().map(entry -> of(entry.getKey()) + "=" + of(entry.getValue())));
    } else if (value instanceof Collection<?> elements) {
      return sorted(elements.stream().map(Canon::of));
    } else if (value instanceof Record) {
      return Stream.of(value.getClass().getRecordComponents())
          .map(part -> part.getName() + " " + of(read(part, value)))
          .collect(Collectors.joining(", ", "(", ")"));
    }
    return String.valueOf(value);
  }

  private static String sorted(Stream<String> elements) {
    return elements.sorted().collect(Collectors.joining(", ", "[", "]"));
  }

  private static Object read(RecordComponent part, Object record) {
    try {
      return part.getAccessor().invoke(record);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError(part.toString(), e);
    }
  }
}
