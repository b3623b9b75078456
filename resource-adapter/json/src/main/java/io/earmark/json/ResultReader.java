package io.earmark.json;

import io.earmark.Key;
import io.earmark.change.ChangeSet;
import io.earmark.change.Reconciliation;
import io.earmark.change.Reconciliation.Conflict;
import io.earmark.change.Reconciliation.Value;
import io.earmark.json.Fields.Field;
import java.util.List;
import java.util.function.Function;

/** Reads what came of a change set. */
final class ResultReader {
  private enum Outcome {
    ACCEPTED,
    REFUSED
  }

  private static final Field<Outcome> OUTCOME =
      new Field<>("outcome", in -> in.oneOf(Outcome.values()));
  private static final Field<Boolean> REPEAT = new Field<>("repeat", Input::flag);
  private static final Field<String> TABLE = new Field<>("table", Input::text);
  private static final Field<Key> KEY = new Field<>("key", Input::key);
  private static final Field<String> COLUMN = new Field<>("column", Input::text);
  private static final Field<Object> VALUE = new Field<>("value", Input::value);
  private static final Field<Boolean> RECONCILED = new Field<>("reconciled", Input::flag);
  private static final Field<Conflict.Kind> KIND =
      new Field<>("kind", in -> in.oneOf(Conflict.Kind.values()));
  private static final Field<Object> TODAY = new Field<>("today", Input::value);
  private static final Field<String> REASON = new Field<>("reason", Input::text);
  private static final Field<List<Value>> VALUES = anyNumberOf("values", ResultReader::value);
  private static final Field<List<Conflict>> CONFLICTS =
      anyNumberOf("conflicts", ResultReader::conflict);

  private ResultReader() {}

  static Reconciliation result(Input in) {
    return result(in, ChangeSet.MAX_PARTS);
  }

  private static Reconciliation result(Input in, int mostParts) {
    Field<List<Reconciliation>> parts =
        new Field<>(
            "independent",
            same ->
                in.list(mostParts, ChangeSetReader.tooManyParts(mostParts), part -> result(in, 0)));
    Fields fields = Fields.read(in, OUTCOME, REPEAT, VALUES, CONFLICTS, parts);
    List<Reconciliation> independent = fields.or(parts, List.of());
    if (fields.required(OUTCOME) == Outcome.REFUSED) {
      fields.only("A refusal", OUTCOME, CONFLICTS, parts);
      return new Reconciliation.Refused(fields.required(CONFLICTS), independent);
    }
    fields.only("An acceptance", OUTCOME, REPEAT, VALUES, parts);
    return new Reconciliation.Accepted(
        fields.required(REPEAT), fields.required(VALUES), independent);
  }

  private static Value value(Input in) {
    Fields fields = Fields.read(in, TABLE, KEY, COLUMN, VALUE, RECONCILED);
    return new Value(
        fields.required(TABLE),
        fields.required(KEY),
        fields.required(COLUMN),
        fields.optional(VALUE),
        fields.required(RECONCILED));
  }

  private static Conflict conflict(Input in) {
    Fields fields = Fields.read(in, KIND, TABLE, KEY, COLUMN, TODAY, REASON);
    return new Conflict(
        fields.required(KIND),
        fields.optional(TABLE),
        fields.optional(KEY),
        fields.optional(COLUMN),
        fields.optional(TODAY),
        fields.required(REASON));
  }

  /** Only the limit on bytes bounds these: a replayed function can change any number of cells. */
  private static <T> Field<List<T>> anyNumberOf(String name, Function<Input, T> element) {
    return new Field<>(name, in -> in.list(Integer.MAX_VALUE, "There are too many.", element));
  }
}
