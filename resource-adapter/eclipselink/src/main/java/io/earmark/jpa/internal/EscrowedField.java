package io.earmark.jpa.internal;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import java.math.BigDecimal;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Collectors;
import org.eclipse.persistence.internal.helper.DatabaseField;
import org.eclipse.persistence.internal.helper.DatabaseTable;
import org.eclipse.persistence.mappings.DatabaseMapping;
import org.eclipse.persistence.queries.FetchGroupTracker;
import org.jspecify.annotations.Nullable;

/**
 * An escrowed field of one entity class.
 *
 * @param marked its annotation
 * @param path the mappings from the entity, through its embeddables, to the field
 * @param table the table of its column
 * @param field its column
 */
record EscrowedField(
    Marked marked, List<DatabaseMapping> path, DatabaseTable table, DatabaseField field) {

  /** Unique within the entity, such as {@code level.stock}. */
  String attribute() {
    return path.stream().map(DatabaseMapping::getAttributeName).collect(Collectors.joining("."));
  }

  /** As Earmark takes it. */
  String column() {
    String schema = table.getTableQualifier();
    return (schema.isEmpty() ? "" : quoted(schema, table.shouldUseDelimiters()) + ".")
        + quoted(table.getName(), table.shouldUseDelimiters())
        + "."
        + quoted(field.getName(), field.shouldUseDelimiters());
  }

  /** Whether another mapping's column is this one, and would be in its UPDATE. */
  boolean isUpdatedBy(DatabaseField other) {
    return other.isUpdatable()
        && other.getTable() != null
        && new EscrowedField(marked, path, other.getTable(), other).column().equals(column());
  }

  /** Whether a mapped column is the one that PostgreSQL has under this name. */
  static boolean named(DatabaseField field, String name) {
    return folded(field.getName(), field.shouldUseDelimiters()).equals(unquoted(name));
  }

  static String unquoted(String name) {
    return name.startsWith("\"") && name.length() > 1 ? name.substring(1, name.length() - 1) : name;
  }

  static String folded(String name, boolean delimited) {
    return delimited || name.startsWith("\"") ? unquoted(name) : name.toLowerCase(Locale.ROOT);
  }

  private static String quoted(String name, boolean delimited) {
    String folded = folded(name, delimited);
    return delimited || name.startsWith("\"") ? '"' + folded + '"' : folded;
  }

  /** False if a fetch group has left it out. Reading it would then run a query. */
  boolean isFetched(Object entity) {
    Object owner = entity;
    for (int i = 0; i < path.size() && owner != null; i++) {
      if (owner instanceof FetchGroupTracker partial
          && !partial._persistence_isAttributeFetched(path.get(i).getAttributeName())) {
        return false;
      }
      owner = i + 1 < path.size() ? path.get(i).getAttributeValueFromObject(owner) : null;
    }
    return true;
  }

  /** Whether code that was not woven has written it before it was loaded. */
  boolean isWrittenBlind(Object entity) {
    DatabaseMapping first = path.get(0);
    if (path.size() > 1 || first.isUsingMethodAccess() || isFetched(entity)) {
      return false;
    }
    Object blank = first.getDescriptor().getObjectBuilder().buildNewInstance();
    return !Objects.equals(
        first.getAttributeValueFromObject(entity), first.getAttributeValueFromObject(blank));
  }

  @Nullable BigDecimal get(Object entity) {
    Object owner = owner(entity);
    return owner == null ? null : decimal(last().getAttributeValueFromObject(owner));
  }

  void set(Object entity, @Nullable BigDecimal value) {
    Object owner = owner(entity);
    if (owner != null && (value != null || !marked.type().isPrimitive())) {
      last().setAttributeValueInObject(owner, value == null ? null : marked.convert(value));
    }
  }

  /** The change from one value to another. */
  BigDecimal change(@Nullable BigDecimal from, @Nullable BigDecimal to) {
    if (from != null && to != null) {
      return to.subtract(from);
    } else if (from == null && to == null) {
      return BigDecimal.ZERO;
    }
    throw new EarmarkException(
        ErrorCode.NULL_VALUE,
        marked.name()
            + " went from "
            + from
            + " to "
            + to
            + ", which is neither a take nor an add. Set or clear it with an UPDATE statement.");
  }

  static @Nullable BigDecimal decimal(@Nullable Object number) {
    return number == null ? null : new BigDecimal(number.toString());
  }

  DatabaseMapping last() {
    return path.get(path.size() - 1);
  }

  private @Nullable Object owner(Object entity) {
    Object owner = entity;
    for (int i = 0; i < path.size() - 1 && owner != null; i++) {
      owner = path.get(i).getAttributeValueFromObject(owner);
    }
    return owner;
  }
}
