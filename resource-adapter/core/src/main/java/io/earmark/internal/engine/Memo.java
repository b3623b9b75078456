package io.earmark.internal.engine;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/** The answers to one kind of look-up by name, remembered for a short while. */
final class Memo<T> {
  private static final int MAX_NAMES = 10_000;

  /** How long a name can go on meaning a table that has since been renamed away. */
  private static final long MAX_AGE = TimeUnit.SECONDS.toNanos(10);

  private record Answer<T>(T value, long foundAt) {}

  private final Function<String, T> lookUp;
  private final Map<String, Answer<T>> answers = new ConcurrentHashMap<>();

  Memo(Function<String, T> lookUp) {
    this.lookUp = lookUp;
  }

  T get(String name) {
    Answer<T> answer = answers.get(name);
    if (answer != null && System.nanoTime() - answer.foundAt() < MAX_AGE) {
      return answer.value();
    }
    T value = lookUp.apply(name);
    if (answers.size() >= MAX_NAMES) {
      answers.clear();
    }
    answers.put(name, new Answer<>(value, System.nanoTime()));
    return value;
  }

  void forget(String name) {
    answers.remove(name);
  }
}
