package io.earmark.jpa.internal;

import io.earmark.Definition;
import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.jpa.EscrowCustomizer;
import jakarta.persistence.spi.PersistenceUnitInfo;
import jakarta.persistence.spi.PersistenceUnitTransactionType;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.eclipse.persistence.descriptors.ClassDescriptor;
import org.eclipse.persistence.internal.jpa.EntityManagerFactoryProvider;
import org.eclipse.persistence.internal.jpa.EntityManagerSetupImpl;
import org.eclipse.persistence.sessions.Session;
import org.jspecify.annotations.Nullable;

/**
 * Checks an application's persistence units while it starts. The server has created them by then,
 * but EclipseLink runs a customizer only at a unit's first use, and only if the unit names it.
 */
final class Deployment {

  private static final String CUSTOMIZER = "eclipselink.session.customizer";

  private Deployment() {}

  /** Removes the fields and the entities whose annotations will have their effect. */
  static void check(Set<Marked> idle, Set<String> idleEntities) {
    List<EntityManagerSetupImpl> units;
    synchronized (EntityManagerFactoryProvider.getEmSetupImpls()) {
      units = List.copyOf(EntityManagerFactoryProvider.getEmSetupImpls().values());
    }
    for (EntityManagerSetupImpl unit : units) {
      PersistenceUnitInfo info = unit.getPersistenceUnitInfo();
      Session session = unit.getSession();
      // The list is the whole server's. A unit of this application loads this very class.
      if (info != null
          && session != null
          && Deployment.class.equals(load(Deployment.class.getName(), info))) {
        checkMultiversion(info, session)
            .forEach(entity -> idleEntities.remove(entity.getJavaClassName()));
        check(info, session).forEach(idle::remove);
      }
    }
  }

  private static List<ClassDescriptor> checkMultiversion(
      PersistenceUnitInfo info, Session session) {
    List<ClassDescriptor> all = new VersionedMappings(session, info.getClassLoader()).all();
    if (!all.isEmpty()) {
      Function<String, EarmarkException> mistake =
          remedy -> VersionedMappings.mistake(all.get(0), remedy);
      requireSetUp(info, mistake);
      try (Earmark earmark =
          Settings.factory(info.getProperties().get("earmark.factory"), mistake).open()) {
        Agreement.unlessAway(
            () -> all.forEach(entity -> new VersionedEntity(entity, () -> earmark).check()));
      }
    }
    return all;
  }

  private static void requireSetUp(
      PersistenceUnitInfo info, Function<String, EarmarkException> mistake) {
    if (info.getTransactionType() != PersistenceUnitTransactionType.JTA) {
      throw Settings.notJta(mistake);
    }
    Class<?> customizer = load(info.getProperties().getProperty(CUSTOMIZER, "").strip(), info);
    if (customizer == null || !EscrowCustomizer.class.isAssignableFrom(customizer)) {
      throw mistake.apply(
          "the persistence unit "
              + info.getPersistenceUnitName()
              + " needs <property name=\""
              + CUSTOMIZER
              + "\" value=\""
              + EscrowCustomizer.class.getName()
              + "\"/>. A customizer of your own must extend that class.");
    }
  }

  private static List<Marked> check(PersistenceUnitInfo info, Session session) {
    Map<ClassDescriptor, List<EscrowedField>> all =
        new Mappings(session, info.getClassLoader()).all();
    List<Marked> marks =
        all.values().stream().flatMap(List::stream).map(EscrowedField::marked).toList();
    if (marks.isEmpty()) {
      return marks;
    }
    Marked first = marks.get(0);
    requireSetUp(info, first::mistake);
    marks.forEach(Agreement::stated);
    Settings.copyLifetime(info.getProperties().get("earmark.copyLifetime"));
    try (Earmark earmark =
        Settings.factory(info.getProperties().get("earmark.factory"), first::mistake).open()) {
      Agreement.unlessAway(() -> all.forEach((entity, fields) -> check(earmark, entity, fields)));
    }
    return marks;
  }

  private static void check(Earmark earmark, ClassDescriptor entity, List<EscrowedField> fields) {
    for (EscrowedField field : fields) {
      Definition definition = Agreement.check(earmark, field);
      // The keys of joined tables are not worked out until the login, which checks them.
      if (!entity.hasInheritance() && entity.getTables().size() == 1) {
        Agreement.key(field, definition, entity.getPrimaryKeyFields());
      }
    }
  }

  private static @Nullable Class<?> load(String name, PersistenceUnitInfo info) {
    try {
      return name.isEmpty() ? null : Class.forName(name, false, info.getClassLoader());
    } catch (ClassNotFoundException | LinkageError e) {
      return null;
    }
  }
}
