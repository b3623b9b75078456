package io.earmark.internal.sql;

import io.earmark.internal.query.Expression;
import io.earmark.internal.query.Expression.Column;
import io.earmark.internal.query.Relation.Source;
import io.earmark.internal.query.Relation.Subquery;
import io.earmark.internal.query.Relation.Table;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The columns that a FROM clause has brought in so far. */
final class Namespace {

  record Entry(String table, String name, Column column) {}

  private final List<Source> sources = new ArrayList<>();
  private final List<Entry> entries = new ArrayList<>();

  void add(Token alias, Source source) {
    if (entries.stream().anyMatch(entry -> entry.table().equals(alias.text()))) {
      throw alias.refuse("the name " + alias.shown() + " is given to two tables.");
    }
    sources.add(source);
    List<String> names =
        source instanceof Table table
            ? table.heading().columns()
            : ((Subquery) source).relation().names();
    for (int i = 0; i < names.size(); i++) {
      String inner = source instanceof Table ? names.get(i) : "c" + (i + 1);
      entries.add(new Entry(alias.text(), names.get(i), new Column(source.number(), inner)));
    }
  }

  List<Source> sources() {
    return List.copyOf(sources);
  }

  /** The columns of one table, or of all. */
  List<Entry> of(@Nullable Token table) {
    List<Entry> found =
        entries.stream()
            .filter(entry -> table == null || entry.table().equals(table.text()))
            .toList();
    if (table != null && found.isEmpty()) {
      throw table.refuse("no table here is named " + table.shown() + ".");
    }
    return found;
  }

  boolean has(Token name) {
    return entries.stream().anyMatch(entry -> entry.name().equals(name.text()));
  }

  Column find(@Nullable Token table, Token name) {
    List<Entry> found = of(table).stream().filter(one -> one.name().equals(name.text())).toList();
    if (found.isEmpty()) {
      throw name.refuse("there is no column " + name.shown() + " here.");
    } else if (found.size() > 1) {
      throw name.refuse("more than one column is named " + name.shown() + ".");
    }
    return found.get(0).column();
  }

  /** What PostgreSQL calls an output that has no AS. */
  String nameOf(Expression output) {
    if (output instanceof Expression.Form form) {
      String first = form.words().get(0).replace("pg_catalog.", "").replaceAll("\\W", "");
      return first.equals("cast")
          ? nameOf(form.operands().get(0))
          : first.isEmpty() || first.equals("not") ? "?column?" : first;
    } else if (output instanceof Expression.Aggregate aggregate) {
      return aggregate.function();
    }
    return entries.stream()
        .filter(entry -> entry.column().equals(output))
        .map(Entry::name)
        .findFirst()
        .orElse("?column?");
  }
}
