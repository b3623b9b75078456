package io.earmark.internal.program;

import io.earmark.EarmarkException;
import io.earmark.Key;
import io.earmark.internal.escrow.PrimaryKey;
import io.earmark.internal.predicate.Field;
import io.earmark.internal.predicate.RowPredicate;
import io.earmark.internal.sql.PredicateParser;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A table, with all that could make the database refuse a write.
 *
 * @param name as {@link Names} spells it
 * @param uniques the columns of each unique key, the primary one too
 * @param hazard what could refuse any write, in a way that a device cannot foresee
 * @param spreads whether a write can change other rows, by a trigger, a rule or a cascade
 */
public record TableModel(
    String name,
    PrimaryKey key,
    List<ColumnModel> columns,
    List<List<String>> uniques,
    List<ForeignKey> foreignKeys,
    List<Check> checks,
    @Nullable String hazard,
    boolean spreads) {

  /**
   * A foreign key.
   *
   * @param columns in the order of the parent's primary key, if that is what it refers to
   */
  public record ForeignKey(List<String> columns, String parent, boolean toPrimaryKey) {}

  /**
   * A CHECK.
   *
   * @param violation a predicate that matches the rows which it refuses; null if it cannot be put
   *     so
   */
  public record Check(String name, List<String> columns, @Nullable String violation) {}

  /** The column with this name. */
  public Optional<ColumnModel> find(String column) {
    return columns.stream().filter(one -> one.name().equals(column)).findFirst();
  }

  /** Likewise, or a {@link Failure}. */
  public ColumnModel column(String column) {
    return find(column)
        .orElseThrow(() -> new Failure("table " + name + " has no column " + Type.shown(column)));
  }

  /** {@code table.column}. */
  public String nameOf(String column) {
    return name + "." + Names.quoted(column);
  }

  /** {@code table.column[key]}. */
  public String nameOf(String column, String row) {
    return nameOf(column) + "[" + row + "]";
  }

  /** Reads a predicate on its rows. */
  public PredicateParser.Parsed predicate(String text, List<Object> values) {
    List<Field> fields = columns.stream().map(ColumnModel::field).toList();
    return PredicateParser.parse(text, values, name, fields);
  }

  /** Reads a policy's predicate, in which each {@code ?} is a principal's name. */
  public RowPredicate predicateFor(String principal, String text) {
    return predicate(text, Collections.nCopies(PredicateParser.placeholders(text), principal))
        .predicate();
  }

  /**
   * The stored form of the key that some cells spell; null if one is missing, or they are no key.
   */
  public @Nullable String keyOf(List<String> keyColumns, Map<String, @Nullable String> cells) {
    List<Object> parts = new ArrayList<>();
    for (String column : keyColumns) {
      String part = cells.get(column);
      if (part == null) {
        return null;
      }
      parts.add(part);
    }
    try {
      return key.spell(new Key(parts));
    } catch (EarmarkException unfit) {
      return null;
    }
  }

  /** Likewise, for one of its own rows. */
  public @Nullable String keyOf(Map<String, @Nullable String> cells) {
    return keyOf(key.columns(), cells);
  }
}
