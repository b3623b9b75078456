package io.earmark.internal.reconcile;

import io.earmark.Key;
import io.earmark.change.ChangeSet;
import io.earmark.change.Entry;
import io.earmark.change.Formula;
import io.earmark.change.Offer;
import io.earmark.change.Reconciliation;
import io.earmark.change.Row;
import io.earmark.internal.batch.RequestId;
import io.earmark.internal.escrow.PrimaryKey;
import java.math.BigDecimal;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What is kept with a change set's id: a digest of its entries, and the values that a repeat is
 * told.
 */
final class Receipt {
  /** Keeps clients' ids apart from the application's own request ids. */
  private static final String PREFIX = "change set ";

  /** Stands for a text that the client sent, and a repeat sends again. */
  private static final String AS_SENT = "=";

  private Receipt() {}

  /** No name has a tab, so a client's name and an id cannot run together. */
  static RequestId idOf(ChangeSet changes, Offered offered) {
    return RequestId.of(
        PREFIX + offered.client().map(client -> client + "\t").orElse("") + changes.id(),
        changes.entries().stream().flatMap(Receipt::fields));
  }

  /** The same for a change set and for its JSON, in which order and trailing zeros are free. */
  private static Stream<String> fields(Entry entry) {
    List<@Nullable Object> fields = new ArrayList<>(List.of(entry.getClass().getSimpleName()));
    if (entry instanceof Entry.Update update) {
      add(fields, update.old());
      add(fields, update.values());
    } else if (entry instanceof Entry.Read read) {
      add(fields, read.row());
      fields.add(read.unchanged() ? read.row().version() : null);
    } else if (entry instanceof Entry.Insert insert) {
      fields.add(insert.table());
      add(fields, insert.values());
    } else if (entry instanceof Entry.Delete delete) {
      add(fields, delete.old());
    } else if (entry instanceof Entry.Replay replay) {
      fields.add(replay.function());
      add(fields, replay.input());
    } else if (entry instanceof Entry.Compute compute) {
      Formula formula = compute.formula();
      fields.addAll(List.of(formula.constant(), formula.rounding(), formula.terms().size()));
      add(fields, new Formula.Term(formula.gradient(), compute.cell()));
      formula.terms().forEach(term -> add(fields, term));
    }
    return fields.stream()
        .map(
            field ->
                field == null
                    ? ""
                    : "="
                        + (field instanceof BigDecimal number
                            ? number.stripTrailingZeros().toPlainString()
                            : field));
  }

  private static void add(List<@Nullable Object> fields, Formula.Term term) {
    fields.addAll(List.of(term.factor(), term.cell().column(), term.cell().key().parts().size()));
    fields.addAll(term.cell().key().parts());
  }

  private static void add(List<@Nullable Object> fields, Row row) {
    fields.addAll(List.of(row.table(), row.key().parts().size()));
    fields.addAll(row.key().parts());
    add(fields, row.values());
  }

  private static void add(List<@Nullable Object> fields, Map<String, @Nullable Object> values) {
    fields.add(values.size());
    new TreeSet<>(values.keySet())
        .forEach(name -> fields.addAll(Arrays.asList(name, values.get(name))));
  }

  /**
   * Each value as words with no comma: table, column, whether reconciled, the value, the key's
   * parts.
   */
  static List<String> encode(List<Reconciliation.Value> values, Plan plan) {
    return values.stream()
        .map(
            one ->
                Stream.concat(
                        Stream.of(
                            one.table(), one.column(), one.reconciled(), encode(one.value(), plan)),
                        one.key().parts().stream())
                    .map(word -> URLEncoder.encode(word.toString(), StandardCharsets.UTF_8))
                    .collect(Collectors.joining(" ")))
        .toList();
  }

  private static String encode(@Nullable Object value, Plan plan) {
    if (value instanceof String text) {
      return text.length() > PrimaryKey.MAX_BYTES && plan.values.containsValue(text)
          ? AS_SENT
          : "t" + text;
    }
    return value == null
        ? "-"
        : value instanceof BigDecimal number ? "n" + number.toPlainString() : "b" + value;
  }

  static List<Reconciliation.Value> decode(List<String> results, Plan plan, Offered offered) {
    return results.stream()
        .map(
            result -> {
              List<String> words =
                  Stream.of(result.split(" ", -1))
                      .map(word -> URLDecoder.decode(word, StandardCharsets.UTF_8))
                      .toList();
              Key key = new Key(List.copyOf(words.subList(4, words.size())));
              Reconciliation.Value blank =
                  new Reconciliation.Value(words.get(0), key, words.get(1), null, false);
              if (!offered.shows(blank)) {
                return null;
              }
              String text = words.get(3).substring(1);
              Object value =
                  switch (words.get(3).substring(0, 1)) {
                    case "t" -> text;
                    case "n" -> new BigDecimal(text);
                    case "b" -> Boolean.valueOf(text);
                    case AS_SENT -> {
                      OfferedTable table = offered.table(words.get(0));
                      yield plan.values.get(
                          new Spot(table.row(key), table.field(words.get(1), Offer.Use.READ)));
                    }
                    default -> null;
                  };
              return new Reconciliation.Value(
                  words.get(0), key, words.get(1), value, Boolean.parseBoolean(words.get(2)));
            })
        .filter(Objects::nonNull)
        .toList();
  }
}
