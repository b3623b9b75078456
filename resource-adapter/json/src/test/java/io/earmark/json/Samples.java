package io.earmark.json;

import io.earmark.Cell;
import io.earmark.Key;
import io.earmark.change.ChangeSet;
import io.earmark.change.Entry;
import io.earmark.change.Formula;
import io.earmark.change.Reconciliation;
import io.earmark.change.Reconciliation.Conflict;
import io.earmark.change.Row;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Random documents, with the characters and numbers that are hardest to carry. */
final class Samples {
  private static final int[] PRINTABLE =
      Stream.of("aZ09 ._'\"\\/{}[],:%$u\u00e9\u20ac\u2028\ufeff\ufffd\ud83d\ude00")
          .flatMapToInt(String::codePoints)
          .toArray();

  private final Random random;

  Samples(long seed) {
    random = new Random(seed);
  }

  ChangeSet changeSet() {
    return new ChangeSet(
        name(),
        some(5, this::entry),
        some(2, () -> new ChangeSet(name(), some(2, this::entry), List.of())));
  }

  Row row() {
    return new Row(name(), key(), maybe(this::name), values());
  }

  Reconciliation result() {
    return result(some(2, () -> result(List.of())));
  }

  private Reconciliation result(List<Reconciliation> parts) {
    return random.nextBoolean()
        ? new Reconciliation.Accepted(random.nextBoolean(), some(3, this::value), parts)
        : new Reconciliation.Refused(some(3, this::conflict), parts);
  }

  private Reconciliation.Value value() {
    return new Reconciliation.Value(
        name(), key(), name(), maybe(this::scalar), random.nextBoolean());
  }

  private Conflict conflict() {
    return new Conflict(
        oneOf(Conflict.Kind.values()),
        maybe(this::name),
        maybe(this::key),
        maybe(this::name),
        maybe(this::scalar),
        text());
  }

  private Entry entry() {
    return switch (random.nextInt(7)) {
      case 0 -> update();
      case 1 -> new Entry.Read(filledRow(), false);
      case 2 -> new Entry.Read(new Row(name(), key(), name(), values()), true);
      case 3 -> new Entry.Insert(name(), values());
      case 4 -> new Entry.Delete(row());
      case 5 ->
          new Entry.Compute(
              cell(),
              new Formula(
                  number(),
                  some(2, () -> new Formula.Term(number(), cell())),
                  number(),
                  oneOf(RoundingMode.values())));
      default -> new Entry.Replay(name(), values());
    };
  }

  private Entry update() {
    Row old = filledRow();
    Map<String, Object> values = new LinkedHashMap<>();
    old.values().keySet().forEach(column -> values.put(column, maybe(this::scalar)));
    return new Entry.Update(old, values);
  }

  private Row filledRow() {
    Map<String, Object> values = values();
    values.put(name(), maybe(this::scalar));
    return new Row(name(), key(), maybe(this::name), values);
  }

  private Map<String, Object> values() {
    Map<String, Object> values = new LinkedHashMap<>();
    some(3, this::name).forEach(name -> values.put(name, maybe(this::scalar)));
    return values;
  }

  private Cell cell() {
    return new Cell(name(), key());
  }

  private Key key() {
    return new Key(Stream.generate(this::scalar).limit(1 + random.nextInt(3)).toList());
  }

  private Object scalar() {
    return switch (random.nextInt(5)) {
      case 0 -> random.nextBoolean();
      case 1 -> text();
      case 2 -> number().toString();
      default -> number();
    };
  }

  private BigDecimal number() {
    boolean extreme = random.nextInt(20) == 0;
    BigInteger digits = new BigInteger(extreme ? 3321 : random.nextInt(80), random);
    int reach = extreme ? ChangeSet.MAX_DIGITS : 8;
    return new BigDecimal(
        random.nextBoolean() ? digits : digits.negate(), random.nextInt(-reach, reach + 1));
  }

  private String name() {
    StringBuilder name = new StringBuilder();
    some(5, () -> PRINTABLE[random.nextInt(PRINTABLE.length)]).forEach(name::appendCodePoint);
    return name.append('n').toString();
  }

  private String text() {
    return String.join("", some(3, () -> name() + (char) random.nextInt(1, 0xA0)));
  }

  private <T> List<T> some(int most, Supplier<T> one) {
    return Stream.generate(one).limit(random.nextInt(most + 1)).toList();
  }

  private <T> T maybe(Supplier<T> one) {
    return random.nextInt(4) == 0 ? null : one.get();
  }

  private <T> T oneOf(T[] choices) {
    return choices[random.nextInt(choices.length)];
  }
}
