package io.earmark.json;

import io.earmark.Cell;
import io.earmark.Key;
import io.earmark.change.ChangeSet;
import io.earmark.change.Entry;
import io.earmark.change.Formula;
import io.earmark.change.Reconciliation;
import io.earmark.change.Row;
import jakarta.json.stream.JsonGenerator;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Writes the three kinds of document. */
final class Output {
  private final JsonGenerator out;

  Output(JsonGenerator out) {
    this.out = out;
  }

  void snapshot(Row row) {
    out.writeStartObject();
    row(row, "values");
    out.writeEnd();
  }

  void changeSet(ChangeSet changes) {
    out.writeStartObject().write("id", changes.id());
    list("entries", changes.entries(), this::entry);
    if (!changes.independent().isEmpty()) {
      list("independent", changes.independent(), this::changeSet);
    }
    out.writeEnd();
  }

  void result(Reconciliation result) {
    out.writeStartObject();
    if (result instanceof Reconciliation.Accepted accepted) {
      out.write("outcome", "accepted").write("repeat", accepted.repeat());
      list("values", accepted.values(), this::value);
    } else {
      out.write("outcome", "refused");
      list("conflicts", ((Reconciliation.Refused) result).conflicts(), this::conflict);
    }
    list("independent", result.independent(), this::result);
    out.writeEnd();
  }

  private void entry(Entry entry) {
    out.writeStartObject();
    if (entry instanceof Entry.Update update) {
      out.write("op", "update");
      row(update.old(), "old");
      values("new", update.values());
    } else if (entry instanceof Entry.Read read) {
      out.write("op", "read");
      row(read.row(), "old");
      if (read.unchanged()) {
        out.write("unchanged", true);
      }
    } else if (entry instanceof Entry.Insert insert) {
      out.write("op", "insert").write("table", insert.table());
      values("new", insert.values());
    } else if (entry instanceof Entry.Delete delete) {
      out.write("op", "delete");
      row(delete.old(), "old");
    } else if (entry instanceof Entry.Compute compute) {
      out.write("op", "compute");
      cell(compute.cell());
      formula(compute.formula());
    } else {
      Entry.Replay replay = (Entry.Replay) entry;
      out.write("op", "replay").write("function", replay.function());
      values("input", replay.input());
    }
    out.writeEnd();
  }

  private void formula(Formula formula) {
    out.write("gradient", formula.gradient());
    list(
        "terms",
        formula.terms(),
        term -> {
          out.writeStartObject().write("factor", term.factor());
          cell(term.cell());
          out.writeEnd();
        });
    out.write("constant", formula.constant()).write("rounding", Words.of(formula.rounding()));
  }

  private void value(Reconciliation.Value value) {
    out.writeStartObject().write("table", value.table());
    key(value.key());
    out.write("column", value.column()).writeKey("value");
    scalar(value.value());
    out.write("reconciled", value.reconciled()).writeEnd();
  }

  private void conflict(Reconciliation.Conflict conflict) {
    out.writeStartObject().write("kind", Words.of(conflict.kind()));
    optional("table", conflict.table());
    Key key = conflict.key();
    if (key != null) {
      key(key);
    }
    optional("column", conflict.column());
    optional("today", conflict.today());
    out.write("reason", conflict.reason()).writeEnd();
  }

  private void row(Row row, String valuesName) {
    out.write("table", row.table());
    key(row.key());
    optional("version", row.version());
    values(valuesName, row.values());
  }

  private void cell(Cell cell) {
    out.write("column", cell.column());
    key(cell.key());
  }

  private void key(Key key) {
    if (key.parts().size() == 1) {
      optional("key", key.parts().get(0));
    } else {
      list("key", key.parts(), this::scalar);
    }
  }

  private void values(String name, Map<String, @Nullable Object> values) {
    out.writeStartObject(name);
    values.forEach(
        (column, value) -> {
          out.writeKey(column);
          scalar(value);
        });
    out.writeEnd();
  }

  private <T> void list(String name, List<T> elements, Consumer<T> element) {
    out.writeStartArray(name);
    elements.forEach(element);
    out.writeEnd();
  }

  private void optional(String name, @Nullable Object value) {
    if (value != null) {
      out.writeKey(name);
      scalar(value);
    }
  }

  private void scalar(@Nullable Object value) {
    if (value == null) {
      out.writeNull();
    } else if (value instanceof Boolean flag) {
      out.write(flag.booleanValue());
    } else if (value instanceof Number number) {
      // A result, unlike a row, does not bring its numbers to BigDecimal.
      out.write(new BigDecimal(number.toString()));
    } else {
      out.write(value.toString());
    }
  }
}
