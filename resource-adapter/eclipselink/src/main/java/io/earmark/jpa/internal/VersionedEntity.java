package io.earmark.jpa.internal;

import static java.util.Objects.requireNonNull;

import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.multiversion.VersionedRow;
import io.earmark.multiversion.VersionedTable;
import jakarta.persistence.OptimisticLockException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.eclipse.persistence.descriptors.ClassDescriptor;
import org.eclipse.persistence.internal.helper.DatabaseField;
import org.eclipse.persistence.internal.helper.DatabaseTable;
import org.eclipse.persistence.internal.helper.IdentityWeakHashMap;
import org.eclipse.persistence.internal.identitymaps.CacheId;
import org.eclipse.persistence.internal.sessions.AbstractRecord;
import org.eclipse.persistence.internal.sessions.AbstractSession;
import org.eclipse.persistence.mappings.DatabaseMapping;
import org.eclipse.persistence.mappings.OneToOneMapping;
import org.eclipse.persistence.sessions.DatabaseRecord;
import org.jspecify.annotations.Nullable;

/**
 * The rows of one multiversion entity.
 *
 * <p>A read lock protects an entity only in the transaction that read it, but an extended context
 * outlives that, and the application can write the row through the API. So each context remembers
 * the row that an entity stands for, and a write is made only while the row is still that. This is
 * also the check of a {@code @Version}.
 */
final class VersionedEntity {

  /** A row that came from Earmark, and not from SQL. */
  static final class Read extends DatabaseRecord {
    private static final long serialVersionUID = 1L;
  }

  private static final String SEEN = VersionedEntity.class.getName();

  final ClassDescriptor descriptor;
  private final Supplier<Earmark> earmark;
  private volatile @Nullable List<DatabaseField> keyOrder;

  VersionedEntity(ClassDescriptor descriptor, Supplier<Earmark> earmark) {
    this.descriptor = descriptor;
    this.earmark = earmark;
  }

  /** The id's fields in the order of the table's key, if the table is multiversion and agrees. */
  List<DatabaseField> check() {
    List<DatabaseField> known = keyOrder;
    if (known != null) {
      return known;
    }
    List<String> columns = keyColumns();
    Map<String, DatabaseField> id = new HashMap<>();
    descriptor.getPrimaryKeyFields().forEach(field -> id.put(column(field), field));
    if (!id.keySet().equals(Set.copyOf(columns))) {
      throw VersionedMappings.mistake(
          descriptor,
          "its id is "
              + id.keySet()
              + ", but the table's key is "
              + columns
              + ". Make them agree.");
    }
    List<DatabaseField> order = columns.stream().map(name -> requireNonNull(id.get(name))).toList();
    keyOrder = order;
    return order;
  }

  private List<String> keyColumns() {
    try {
      return table().keyColumns();
    } catch (EarmarkException e) {
      if (e.code() != ErrorCode.UNKNOWN_TABLE) {
        throw e;
      }
      throw VersionedMappings.mistake(
          descriptor,
          e.reason().replaceFirst(" Run: .*", "")
              + " Run: earmark table add "
              + tableName()
              + " --multiversion");
    }
  }

  /** What only an initialized descriptor can tell. */
  void checkMappings(Collection<ClassDescriptor> unit) {
    if (descriptor.usesSequenceNumbers()
        && descriptor.getSequence().shouldAcquireValueAfterInsert()) {
      throw VersionedMappings.generatedByInsert(descriptor);
    }
    for (DatabaseField field : descriptor.getFields()) {
      if (!ColumnValues.supports(type(field))) {
        throw VersionedMappings.unsupportedType(descriptor, column(field));
      }
    }
    for (ClassDescriptor owner : unit) {
      for (DatabaseMapping mapping : owner.getMappings()) {
        if (mapping instanceof OneToOneMapping one
            && descriptor.equals(one.getReferenceDescriptor())
            && !one.getTargetToSourceKeyFields()
                .keySet()
                .equals(Set.copyOf(descriptor.getPrimaryKeyFields()))) {
          throw VersionedMappings.notByKey(descriptor, mapping, owner);
        }
      }
    }
  }

  /** The key for an id as EclipseLink's identity maps have it. */
  Key key(Object id) {
    List<DatabaseField> fields = descriptor.getPrimaryKeyFields();
    Object[] parts = id instanceof CacheId several ? several.getPrimaryKey() : new Object[] {id};
    return Key.of(
        check().stream()
            .map(field -> ColumnValues.toVersion(parts[fields.indexOf(field)]))
            .toArray());
  }

  @Nullable Read read(Key key, boolean forUpdate) {
    return (forUpdate ? table().readForUpdate(key) : table().read(key)).map(this::row).orElse(null);
  }

  void insert(Object entity, AbstractRecord values, AbstractSession context) {
    check();
    remember(entity, row(table().insert(values(values))), context);
  }

  void update(Object entity, AbstractRecord values, AbstractSession context) {
    Key key = lockUnchanged(entity, context);
    remember(entity, row(table().update(key, values(values)).orElseThrow()), context);
  }

  void delete(Object entity, AbstractSession context) {
    table().delete(lockUnchanged(entity, context));
    seen(context).remove(entity);
  }

  void remember(Object entity, Read row, AbstractSession context) {
    seen(context).put(entity, snapshot(row));
  }

  private Key lockUnchanged(Object entity, AbstractSession context) {
    Key key = key(descriptor.getObjectBuilder().extractPrimaryKeyFromObject(entity, context));
    Read now = read(key, true);
    Object before = seen(context).get(entity);
    if (now == null || (before != null && !before.equals(snapshot(now)))) {
      throw new OptimisticLockException(
          "%s%s has been changed or deleted since this entity was read. Read it again."
              .formatted(tableName(), key.parts()),
          null,
          entity);
    }
    return key;
  }

  /** A termination may change a number's scale, which is no change of the row. */
  private List<@Nullable Object> snapshot(Read row) {
    List<@Nullable Object> values = new ArrayList<>();
    for (DatabaseField field : descriptor.getFields()) {
      Object value = row.get(field);
      values.add(value instanceof BigDecimal number ? number.stripTrailingZeros() : value);
    }
    return values;
  }

  @SuppressWarnings("unchecked") // Only this method sets the property.
  private static Map<Object, Object> seen(AbstractSession context) {
    return (Map<Object, Object>)
        context.getProperties().computeIfAbsent(SEEN, name -> new IdentityWeakHashMap<>());
  }

  private Read row(VersionedRow version) {
    Read row = new Read();
    for (DatabaseField field : descriptor.getFields()) {
      row.add(field, ColumnValues.fromVersion(version.get(column(field)), type(field)));
    }
    return row;
  }

  private static Map<String, @Nullable Object> values(AbstractRecord row) {
    Map<String, @Nullable Object> values = new HashMap<>();
    row.getFields()
        .forEach(field -> values.put(column(field), ColumnValues.toVersion(row.get(field))));
    return values;
  }

  private Class<?> type(DatabaseField field) {
    Class<?> type = descriptor.getObjectBuilder().getFieldClassification(field);
    return type == null ? Object.class : type;
  }

  private VersionedTable table() {
    return earmark.get().multiversion(tableName());
  }

  private String tableName() {
    DatabaseTable table = descriptor.getTables().get(0);
    String quote = table.shouldUseDelimiters() ? "\"" : "";
    String schema = table.getTableQualifier();
    return (schema.isEmpty() ? "" : quote + schema + quote + ".") + quote + table.getName() + quote;
  }

  private static String column(DatabaseField field) {
    return field.shouldUseDelimiters() ? field.getName() : field.getName().toLowerCase(Locale.ROOT);
  }
}
