package io.earmark.json;

import io.earmark.Cell;
import io.earmark.Key;
import io.earmark.change.ChangeSet;
import io.earmark.change.Entry;
import io.earmark.change.Formula;
import io.earmark.change.Row;
import io.earmark.json.Fields.Field;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads one change set, or one of the snapshots that change sets are made from. */
final class ChangeSetReader {
  private enum Op {
    UPDATE,
    READ,
    INSERT,
    DELETE,
    COMPUTE,
    REPLAY
  }

  private static final Field<String> ID = new Field<>("id", Input::name);
  private static final Field<Op> OP = new Field<>("op", in -> in.oneOf(Op.values()));
  private static final Field<String> TABLE = new Field<>("table", Input::name);
  private static final Field<Key> KEY = new Field<>("key", Input::key);
  private static final Field<String> VERSION = new Field<>("version", Input::name);
  private static final Field<Map<String, @Nullable Object>> VALUES = values("values");
  private static final Field<Map<String, @Nullable Object>> OLD = values("old");
  private static final Field<Map<String, @Nullable Object>> NEW = values("new");
  private static final Field<Map<String, @Nullable Object>> INPUT = values("input");
  private static final Field<Boolean> UNCHANGED = new Field<>("unchanged", Input::flag);
  private static final Field<String> FUNCTION = new Field<>("function", Input::name);
  private static final Field<String> COLUMN = new Field<>("column", Input::name);
  private static final Field<BigDecimal> GRADIENT = new Field<>("gradient", Input::number);
  private static final Field<BigDecimal> CONSTANT = new Field<>("constant", Input::number);
  private static final Field<BigDecimal> FACTOR = new Field<>("factor", Input::number);
  private static final Field<RoundingMode> ROUNDING =
      new Field<>("rounding", in -> in.oneOf(RoundingMode.values()));
  private static final Field<List<Formula.Term>> TERMS =
      new Field<>("terms", ChangeSetReader::terms);

  private final Input in;

  /** The limit on entries is for a change set and its parts together. */
  private int entriesLeft = ChangeSet.MAX_ENTRIES;

  private ChangeSetReader(Input in) {
    this.in = in;
  }

  static ChangeSet changeSet(Input in) {
    return new ChangeSetReader(in).read(ChangeSet.MAX_PARTS);
  }

  static Row snapshot(Input in) {
    Fields fields = Fields.read(in, TABLE, KEY, VERSION, VALUES);
    return row(in, fields, fields.required(VALUES));
  }

  static String tooManyParts(int most) {
    return most == 0
        ? "An independent part has none of its own."
        : "A change set has at most " + most + " independent parts.";
  }

  private ChangeSet read(int mostParts) {
    Field<List<Entry>> entries = new Field<>("entries", same -> entries());
    Field<List<ChangeSet>> parts =
        new Field<>(
            "independent", same -> in.list(mostParts, tooManyParts(mostParts), part -> read(0)));
    Fields fields = Fields.read(in, ID, entries, parts);
    String id = fields.required(ID);
    List<Entry> its = fields.required(entries);
    return in.make(() -> new ChangeSet(id, its, fields.or(parts, List.of())));
  }

  private List<Entry> entries() {
    List<Entry> entries =
        in.list(
            entriesLeft,
            "A change set has at most "
                + ChangeSet.MAX_ENTRIES
                + " entries, with those of its independent parts.",
            same -> entry());
    entriesLeft -= entries.size();
    return entries;
  }

  private Entry entry() {
    Fields fields =
        Fields.read(
            in, OP, TABLE, KEY, VERSION, OLD, NEW, UNCHANGED, COLUMN, GRADIENT, TERMS, CONSTANT,
            ROUNDING, FUNCTION, INPUT);
    return switch (fields.required(OP)) {
      case UPDATE -> update(fields);
      case READ -> dependency(fields);
      case INSERT -> insert(fields);
      case DELETE -> delete(fields);
      case COMPUTE -> compute(fields);
      case REPLAY -> replay(fields);
    };
  }

  private Entry update(Fields fields) {
    fields.only("An update", OP, TABLE, KEY, VERSION, OLD, NEW);
    Row old = row(in, fields, fields.required(OLD));
    Map<String, @Nullable Object> values = fields.required(NEW);
    for (String column : values.keySet()) {
      if (!old.values().containsKey(column)) {
        throw in.badField(
            OLD.name(), Words.quoted(column) + " has a new value, so it needs its old one.");
      }
    }
    return in.make(() -> new Entry.Update(old, values));
  }

  private Entry dependency(Fields fields) {
    fields.only("A read", OP, TABLE, KEY, VERSION, OLD, UNCHANGED);
    boolean unchanged = fields.or(UNCHANGED, false);
    Row row = row(in, fields, unchanged ? fields.or(OLD, Map.of()) : fields.required(OLD));
    return in.make(() -> new Entry.Read(row, unchanged));
  }

  private Entry insert(Fields fields) {
    fields.only("An insert", OP, TABLE, NEW);
    String table = fields.required(TABLE);
    Map<String, @Nullable Object> values = fields.required(NEW);
    return in.make(() -> new Entry.Insert(table, values));
  }

  private Entry delete(Fields fields) {
    fields.only("A delete", OP, TABLE, KEY, VERSION, OLD);
    return new Entry.Delete(row(in, fields, fields.required(OLD)));
  }

  private Entry compute(Fields fields) {
    fields.only("A compute", OP, COLUMN, KEY, GRADIENT, TERMS, CONSTANT, ROUNDING);
    Cell cell = new Cell(fields.required(COLUMN), fields.required(KEY));
    // No default: a constant by itself could as well mean "add this" as "set it to this".
    BigDecimal gradient = fields.required(GRADIENT);
    return in.make(
        () ->
            new Entry.Compute(
                cell,
                new Formula(
                    gradient,
                    fields.or(TERMS, List.of()),
                    fields.or(CONSTANT, BigDecimal.ZERO),
                    fields.or(ROUNDING, RoundingMode.UNNECESSARY))));
  }

  private Entry replay(Fields fields) {
    fields.only("A replay", OP, FUNCTION, INPUT);
    String function = fields.required(FUNCTION);
    return in.make(() -> new Entry.Replay(function, fields.or(INPUT, Map.of())));
  }

  private static List<Formula.Term> terms(Input in) {
    return in.list(
        Formula.MAX_TERMS,
        "A formula has at most " + Formula.MAX_TERMS + " terms.",
        ChangeSetReader::term);
  }

  private static Formula.Term term(Input in) {
    Fields fields = Fields.read(in, FACTOR, COLUMN, KEY);
    BigDecimal factor = fields.required(FACTOR);
    Cell cell = new Cell(fields.required(COLUMN), fields.required(KEY));
    return in.make(() -> new Formula.Term(factor, cell));
  }

  private static Row row(Input in, Fields fields, Map<String, @Nullable Object> values) {
    String table = fields.required(TABLE);
    Key key = fields.required(KEY);
    return in.make(() -> new Row(table, key, fields.optional(VERSION), values));
  }

  private static Field<Map<String, @Nullable Object>> values(String name) {
    return new Field<>(name, Input::values);
  }
}
