package io.earmark.jpa.internal;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import jakarta.persistence.Version;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.eclipse.persistence.descriptors.ClassDescriptor;
import org.eclipse.persistence.descriptors.FieldsLockingPolicy;
import org.eclipse.persistence.internal.helper.DatabaseField;
import org.eclipse.persistence.internal.helper.DatabaseTable;
import org.eclipse.persistence.mappings.AggregateCollectionMapping;
import org.eclipse.persistence.mappings.AggregateObjectMapping;
import org.eclipse.persistence.mappings.DatabaseMapping;
import org.eclipse.persistence.mappings.DirectToFieldMapping;
import org.eclipse.persistence.sessions.Session;
import org.jspecify.annotations.Nullable;

/**
 * Finds the escrowed fields of a persistence unit, and refuses those that could not work.
 *
 * <p>A server logs a unit in at its first use, long after the deployment. So this also reads
 * descriptors that are not initialized: they know classes only by name, lack what they inherit, and
 * have not applied attribute overrides yet.
 */
final class Mappings {

  private final Map<String, ClassDescriptor> descriptors = new LinkedHashMap<>();
  private final ClassLoader loader;

  Mappings(Session session, ClassLoader loader) {
    this.loader = loader;
    session
        .getProject()
        .getOrderedDescriptors()
        .forEach(d -> descriptors.put(d.getJavaClassName(), d));
  }

  List<ClassDescriptor> entities() {
    return descriptors.values().stream().filter(d -> !d.isDescriptorTypeAggregate()).toList();
  }

  /** The fields of each entity that has some. Every annotation in the unit is among them. */
  Map<ClassDescriptor, List<EscrowedField>> all() {
    Set<Marked> unmapped = new LinkedHashSet<>();
    descriptors.values().forEach(descriptor -> unmapped.addAll(Marked.in(type(descriptor))));
    Map<ClassDescriptor, List<EscrowedField>> all = new LinkedHashMap<>();
    for (ClassDescriptor entity : entities()) {
      List<EscrowedField> fields = new ArrayList<>();
      collect(entity, entity, List.of(), fields);
      for (EscrowedField field : fields) {
        unmapped.remove(field.marked());
        requireSuitable(entity, field.marked());
        all.put(entity, fields);
      }
    }
    if (!unmapped.isEmpty()) {
      throw unmapped
          .iterator()
          .next()
          .mistake(
              "no entity maps it to a column. Put the annotation on a persistent field, or its getter,"
                  + " of an entity, a mapped superclass or an embeddable that is embedded.");
    }
    return all;
  }

  ClassDescriptor root(ClassDescriptor entity) {
    ClassDescriptor parent = parent(entity);
    return parent == null ? entity : root(parent);
  }

  private @Nullable ClassDescriptor parent(ClassDescriptor entity) {
    return entity.hasInheritance()
        ? descriptors.get(entity.getInheritancePolicy().getParentClassName())
        : null;
  }

  private void collect(
      ClassDescriptor entity,
      ClassDescriptor owner,
      List<DatabaseMapping> way,
      List<EscrowedField> found) {
    List<Marked> marks = Marked.in(type(owner));
    for (DatabaseMapping mapping : owner.getMappings()) {
      List<DatabaseMapping> path = Stream.concat(way.stream(), Stream.of(mapping)).toList();
      List<Marked> own =
          marks.stream().filter(mark -> mark.is(mapping.getAttributeName())).toList();
      if (!own.isEmpty()) {
        found.add(field(entity, own.get(0), path));
      } else if (mapping instanceof AggregateObjectMapping embedded) {
        collect(entity, target(mapping, embedded.getReferenceClassName()), path, found);
      } else if (mapping instanceof AggregateCollectionMapping elements) {
        collect(entity, target(mapping, elements.getReferenceClassName()), path, found);
      }
    }
  }

  private ClassDescriptor target(DatabaseMapping mapping, String className) {
    ClassDescriptor initialized = mapping.getReferenceDescriptor();
    return initialized != null
        ? initialized
        : requireNonNull(descriptors.get(className), className);
  }

  private EscrowedField field(ClassDescriptor entity, Marked marked, List<DatabaseMapping> path) {
    marked.requireExactNumber();
    if (path.stream().anyMatch(DatabaseMapping::isAggregateCollectionMapping)) {
      throw marked.mistake(
          "it is in an element collection of "
              + entity.getJavaClassName()
              + ", whose rows have no key. Make the element an entity.");
    }
    if (!(path.get(path.size() - 1) instanceof DirectToFieldMapping direct)
        || direct.hasConverter()) {
      throw marked.mistake(
          "its value is converted on the way to the column. Remove the converter.");
    }
    if (path.get(0).isJPAId()
        || direct.isJPAId()
        || ((AnnotatedElement) marked.member()).isAnnotationPresent(Version.class)) {
      throw marked.mistake("it is an id or a version. Remove the annotation.");
    }
    DatabaseField field = entity.isFullyInitialized() ? direct.getField() : overridden(path);
    DatabaseTable table = field.hasTableName() ? field.getTable() : defaultTable(entity);
    return new EscrowedField(marked, path, table, field);
  }

  /** The column after attribute overrides, of which the outermost wins. */
  private static DatabaseField overridden(List<DatabaseMapping> path) {
    DatabaseField field = path.get(path.size() - 1).getField();
    String below = path.get(path.size() - 1).getAttributeName();
    for (int i = path.size() - 2; i >= 0; i--) {
      AggregateObjectMapping embedded = (AggregateObjectMapping) path.get(i);
      field =
          nestedOverrides(embedded).get(below) instanceof Object[] override
              ? (DatabaseField) override[0]
              : embedded.getAggregateToSourceFields().getOrDefault(field.getName(), field);
      below = embedded.getAttributeName() + "." + below;
    }
    return field;
  }

  /** EclipseLink has no getter for overrides such as {@code level.stock}. */
  private static Map<?, ?> nestedOverrides(AggregateObjectMapping embedded) {
    try {
      Field overrides = AggregateObjectMapping.class.getDeclaredField("nestedFieldTranslations");
      overrides.setAccessible(true);
      return (Map<?, ?>) overrides.get(embedded);
    } catch (ReflectiveOperationException e) {
      throw new EarmarkException(
          ErrorCode.BAD_ANNOTATION,
          "@Escrowed in an embeddable does not work with this EclipseLink. Use version 4.0.",
          e);
    }
  }

  private DatabaseTable defaultTable(ClassDescriptor entity) {
    ClassDescriptor parent = parent(entity);
    return entity.getTables().isEmpty() && parent != null
        ? defaultTable(parent)
        : entity.getTables().get(0);
  }

  private void requireSuitable(ClassDescriptor entity, Marked marked) {
    ClassDescriptor root = root(entity);
    if (root.shouldBeReadOnly() || entity.shouldBeReadOnly()) {
      throw marked.mistake("its entity is read-only. Remove @ReadOnly or this annotation.");
    }
    if (root.getOptimisticLockingPolicy() instanceof FieldsLockingPolicy) {
      throw marked.mistake(
          "its entity is locked by comparing columns, so takes would still"
              + " conflict. Use a @Version in place of @OptimisticLocking.");
    }
    Field carrier = Readings.carrier(type(entity));
    if (carrier != null
        && ((carrier.getModifiers() & (Modifier.STATIC | Modifier.FINAL | Modifier.TRANSIENT)) != 0
            || Stream.of(entity, root)
                .flatMap(d -> d.getMappings().stream())
                .anyMatch(mapping -> mapping.getAttributeName().equals(carrier.getName())))) {
      throw marked.mistake(
          "the field "
              + carrier.getName()
              + " must be serialized but not stored."
              + " Declare it as: @Transient private Baseline "
              + carrier.getName()
              + ";");
    }
  }

  Class<?> type(ClassDescriptor descriptor) {
    try {
      return descriptor.getJavaClass() != null
          ? descriptor.getJavaClass()
          : Class.forName(descriptor.getJavaClassName(), false, loader);
    } catch (ClassNotFoundException e) {
      // A dynamic entity has no class yet, and so no annotation.
      return Object.class;
    }
  }
}
