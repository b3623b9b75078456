package io.earmark.jpa.internal;

import io.earmark.Cell;
import io.earmark.Definition;
import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import java.math.BigDecimal;
import java.sql.Timestamp;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.eclipse.persistence.descriptors.ClassDescriptor;
import org.eclipse.persistence.internal.helper.DatabaseField;
import org.eclipse.persistence.internal.sessions.AbstractRecord;
import org.eclipse.persistence.internal.sessions.AbstractSession;
import org.jspecify.annotations.Nullable;

/** An entity class that has escrowed fields, once its unit has logged in. */
final class EntityType {

  private record Governed(Definition definition, List<DatabaseField> key) {}

  final List<EscrowedField> fields;
  private final ClassDescriptor descriptor;
  private final AbstractSession session;
  private final Supplier<Earmark> earmark;
  private final Map<String, Governed> checked = new ConcurrentHashMap<>();

  EntityType(
      ClassDescriptor descriptor,
      List<EscrowedField> fields,
      AbstractSession session,
      Supplier<Earmark> earmark) {
    this.descriptor = descriptor;
    this.fields = fields;
    this.session = session;
    this.earmark = earmark;
  }

  void check() {
    fields.forEach(this::governed);
  }

  boolean isVersioned() {
    return descriptor.usesOptimisticLocking();
  }

  /** An entity that wrote the column back would undo takes, and its version would not notice. */
  void requireNoOtherWriter(Collection<ClassDescriptor> all, Map<Class<?>, EntityType> escrowing) {
    for (EscrowedField field : fields) {
      for (ClassDescriptor other : all) {
        EntityType its = escrowing.get(other.getJavaClass());
        boolean exempt =
            other.isDescriptorTypeAggregate()
                || other.shouldBeReadOnly()
                || (its != null
                    && its.fields.stream().anyMatch(one -> one.column().equals(field.column())));
        if (!exempt
            && other.getMappings().stream()
                .filter(mapping -> !mapping.isReadOnly())
                .flatMap(mapping -> mapping.getFields().stream())
                .anyMatch(field::isUpdatedBy)) {
          throw field
              .marked()
              .mistake(
                  other.getJavaClassName()
                      + " can write "
                      + field.column()
                      + " too. Make its attribute @Escrowed, or map it with updatable = false.");
        }
      }
    }
  }

  /** No item is named before its field has been checked, even if the deployment could not. */
  private Governed governed(EscrowedField field) {
    Governed known = checked.get(field.attribute());
    if (known == null) {
      Definition definition = Agreement.check(earmark.get(), field);
      Set<DatabaseField> ids = new LinkedHashSet<>(descriptor.getPrimaryKeyFields());
      descriptor
          .getAdditionalTablePrimaryKeyFields()
          .values()
          .forEach(
              join -> {
                ids.addAll(join.keySet());
                ids.addAll(join.values());
              });
      known = new Governed(definition, Agreement.key(field, definition, ids));
      checked.put(field.attribute(), known);
    }
    return known;
  }

  /** The columns of the row that bound a field. */
  Stream<String> boundColumns(EscrowedField field) {
    return governed(field).definition().bounds().stream()
        .flatMap(bound -> Stream.ofNullable(bound.column()));
  }

  Cell item(Object entity, EscrowedField field) {
    AbstractRecord ids = descriptor.getObjectBuilder().buildRowForTranslation(entity, session);
    List<Object> parts = new ArrayList<>();
    governed(field).key().forEach(id -> parts.add(keyPart(ids.get(id))));
    return new Cell(field.column(), new Key(parts));
  }

  private static Object keyPart(Object value) {
    if (value instanceof java.sql.Date date) {
      return date.toLocalDate();
    } else if (value instanceof Timestamp time) {
      return time.toLocalDateTime();
    }
    return value instanceof Character ? value.toString() : value;
  }

  /** Names an entity's row, the same on every server. */
  String row(Object entity) {
    AbstractRecord ids = descriptor.getObjectBuilder().buildRowForTranslation(entity, session);
    return descriptor.getJavaClassName()
        + descriptor.getPrimaryKeyFields().stream()
            .map(ids::get)
            .map(id -> id instanceof BigDecimal n ? n.stripTrailingZeros().toPlainString() : id)
            .toList();
  }

  /** The fields that are loaded, by attribute. */
  Map<String, @Nullable BigDecimal> values(Object entity) {
    Map<String, @Nullable BigDecimal> values = new HashMap<>();
    for (EscrowedField field : fields) {
      if (field.isFetched(entity)) {
        values.put(field.attribute(), field.get(entity));
      }
    }
    return values;
  }

  /** How far each field is from its reading, leaving out those that have not moved. */
  Map<String, BigDecimal> changes(Object entity, @Nullable Reading reading) {
    Map<String, BigDecimal> changes = new HashMap<>();
    for (EscrowedField field : fields) {
      if (!field.isFetched(entity)) {
        continue;
      }
      if (reading == null || !reading.values.containsKey(field.attribute())) {
        throw unknown(
            entity,
            "this object was not read from the database, or lost what was read"
                + " when it was copied. To merge serialized copies, give the class the field"
                + " '@Transient private Baseline baseline'");
      }
      BigDecimal change = field.change(reading.values.get(field.attribute()), field.get(entity));
      if (change.signum() != 0) {
        changes.put(field.attribute(), change);
      }
    }
    return changes;
  }

  EarmarkException unknown(Object entity, String why) {
    return new EarmarkException(
        ErrorCode.UNKNOWN_BASE,
        "Cannot tell the change to "
            + fields.stream().map(EscrowedField::attribute).collect(Collectors.joining(" and "))
            + " of "
            + row(entity)
            + ": "
            + why
            + ". Find the entity and change that, or submit a change set.");
  }

  EarmarkException appliedBefore(Object entity) {
    return unknown(entity, "a change from the same reading has been merged or flushed before");
  }
}
