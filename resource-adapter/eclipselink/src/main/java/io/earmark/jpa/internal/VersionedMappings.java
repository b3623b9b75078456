package io.earmark.jpa.internal;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.jpa.Multiversion;
import java.lang.reflect.Field;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.eclipse.persistence.descriptors.ClassDescriptor;
import org.eclipse.persistence.mappings.AggregateObjectMapping;
import org.eclipse.persistence.mappings.DatabaseMapping;
import org.eclipse.persistence.mappings.DirectToFieldMapping;
import org.eclipse.persistence.mappings.ForeignReferenceMapping;
import org.eclipse.persistence.mappings.OneToOneMapping;
import org.eclipse.persistence.mappings.converters.ConverterClass;
import org.eclipse.persistence.sessions.Session;

/**
 * Finds the multiversion entities of a unit, and refuses mappings that EclipseLink would write or
 * follow by SQL of its own. As {@link Mappings}, it reads descriptors that are not initialized.
 */
final class VersionedMappings {

  private final Mappings mappings;
  private final Map<String, ClassDescriptor> descriptors = new LinkedHashMap<>();

  VersionedMappings(Session session, ClassLoader loader) {
    mappings = new Mappings(session, loader);
    session
        .getProject()
        .getOrderedDescriptors()
        .forEach(d -> descriptors.put(d.getJavaClassName(), d));
  }

  static EarmarkException mistake(ClassDescriptor entity, String remedy) {
    return Marked.onEntity(entity.getJavaClassName(), remedy);
  }

  static EarmarkException unsupportedType(ClassDescriptor entity, String member) {
    return mistake(
        entity,
        member
            + " has a type that a version cannot hold. Use text, a number, a boolean, an enum, a"
            + " UUID, LocalDate, LocalDateTime or OffsetDateTime, or a converter to one of them.");
  }

  static EarmarkException generatedByInsert(ClassDescriptor entity) {
    return mistake(
        entity, "its id comes from an INSERT. Use a sequence, a UUID or an id that you assign.");
  }

  List<ClassDescriptor> all() {
    descriptors.values().forEach(this::requireOnEntity);
    List<ClassDescriptor> all = descriptors.values().stream().filter(this::isMarked).toList();
    if (!all.isEmpty()) {
      Set<ClassDescriptor> escrowed = mappings.all().keySet();
      for (ClassDescriptor entity : all) {
        if (escrowed.contains(entity)) {
          throw mistake(entity, "it has an @Escrowed field. Move that to an entity of its own.");
        }
        requirePlain(entity);
        requireColumns(entity, entity);
        requireNoOtherWriter(entity);
      }
      descriptors.values().forEach(this::requireReferencesByKey);
    }
    return all;
  }

  private boolean isMarked(ClassDescriptor descriptor) {
    return mappings.type(descriptor).isAnnotationPresent(Multiversion.class);
  }

  private void requireOnEntity(ClassDescriptor descriptor) {
    Class<?> type = mappings.type(descriptor);
    for (Class<?> level = type; level != null; level = level.getSuperclass()) {
      if (level.isAnnotationPresent(Multiversion.class)
          && (level != type || descriptor.isDescriptorTypeAggregate())) {
        throw Marked.onEntity(
            level.getName(),
            "it is a superclass or an embeddable. Put the annotation on an entity that no other extends.");
      }
    }
  }

  private static void requirePlain(ClassDescriptor entity) {
    if (entity.hasInheritance() || entity.hasTablePerClassPolicy()) {
      throw mistake(entity, "it is in an entity hierarchy. Use a @MappedSuperclass.");
    } else if (entity.getTables().size() != 1) {
      throw mistake(entity, "it has a secondary table. Make that an entity of its own.");
    } else if ("SEQ_GEN_IDENTITY".equals(entity.getSequenceNumberName())) {
      throw generatedByInsert(entity);
    } else if (entity.hasReturningPolicy()
        || entity.hasMultitenantPolicy()
        || entity.hasSerializedObjectPolicy()
        || entity.getHistoryPolicy() != null
        || entity.getQueryManager().hasAdditionalCriteria()
        || entity.getQueryManager().getAdditionalJoinExpression() != null) {
      throw mistake(
          entity,
          "@ReturnInsert, @ReturnUpdate, @Multitenant, @SerializedObject, @AdditionalCriteria and"
              + " history policies need SQL. Remove the one that it has.");
    } else if (Stream.of(
            entity.getDefaultQueryRedirector(),
            entity.getDefaultReadObjectQueryRedirector(),
            entity.getDefaultReadAllQueryRedirector(),
            entity.getDefaultInsertObjectQueryRedirector(),
            entity.getDefaultUpdateObjectQueryRedirector(),
            entity.getDefaultDeleteObjectQueryRedirector())
        .anyMatch(redirector -> redirector != null && !(redirector instanceof Redirector))) {
      throw mistake(entity, "it has a query redirector. Remove that.");
    }
  }

  private void requireColumns(ClassDescriptor entity, ClassDescriptor owner) {
    for (DatabaseMapping mapping : owner.getMappings()) {
      String name = mapping.getAttributeName();
      if (mapping instanceof AggregateObjectMapping embedded) {
        requireColumns(entity, requireNonNull(descriptors.get(embedded.getReferenceClassName())));
      } else if (mapping instanceof DirectToFieldMapping direct) {
        if (!(direct.getConverter() instanceof ConverterClass) && !hasPlainType(owner, name)) {
          throw unsupportedType(entity, name);
        }
      } else if (!isToOne(mapping)
          && !(mapping.isOneToManyMapping() && !mapping.isUnidirectionalOneToManyMapping())) {
        throw mistake(
            entity,
            name
                + " is not stored in the entity's row. Replace an element collection, a join table"
                + " or a one-way @OneToMany by an entity with a @ManyToOne.");
      } else if (mapping instanceof ForeignReferenceMapping relation
          && (relation.isJoinFetched() || relation.shouldUseBatchReading())) {
        throw mistake(entity, name + " is fetched by SQL. Remove @JoinFetch or @BatchFetch.");
      }
    }
  }

  /** A property with no field of its name is left to the login, which knows each column's type. */
  private boolean hasPlainType(ClassDescriptor owner, String attribute) {
    return Stream.<Class<?>>iterate(mappings.type(owner), Objects::nonNull, Class::getSuperclass)
        .flatMap(level -> Stream.of(level.getDeclaredFields()))
        .filter(field -> field.getName().equals(attribute))
        .map(Field::getType)
        .allMatch(type -> type.isEnum() || type == Object.class || ColumnValues.supports(type));
  }

  private static boolean isToOne(DatabaseMapping mapping) {
    return mapping instanceof OneToOneMapping one && !one.hasRelationTableMechanism();
  }

  private void requireReferencesByKey(ClassDescriptor owner) {
    for (DatabaseMapping mapping : owner.getMappings()) {
      if (mapping instanceof ForeignReferenceMapping relation) {
        ClassDescriptor target = descriptors.get(relation.getReferenceClassName());
        if (target != null
            && isMarked(target)
            && !(isToOne(mapping)
                && relation.getMappedBy() == null
                && !relation.shouldUseBatchReading()
                && !relation.isCascadeOnDeleteSetOnDatabase())) {
          throw notByKey(target, mapping, owner);
        }
      }
    }
  }

  static EarmarkException notByKey(
      ClassDescriptor target, DatabaseMapping mapping, ClassDescriptor owner) {
    return mistake(
        target,
        owner.getJavaClassName()
            + "."
            + mapping.getAttributeName()
            + " does not reach it by its key, and would miss rows that are not yet terminated. Use a"
            + " plain @ManyToOne or owning @OneToOne to its id, or a query.");
  }

  private void requireNoOtherWriter(ClassDescriptor entity) {
    String table = entity.getTables().get(0).getQualifiedName();
    for (ClassDescriptor other : mappings.entities()) {
      if (!isMarked(other)
          && !other.shouldBeReadOnly()
          && other.getTables().stream()
              .anyMatch(t -> t.getQualifiedName().equalsIgnoreCase(table))) {
        throw mistake(
            entity,
            other.getJavaClassName()
                + " writes its table by SQL. Make that @Multiversion or @ReadOnly.");
      }
    }
  }
}
