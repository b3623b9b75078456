package io.earmark.jpa.internal;

import io.earmark.Definition;
import io.earmark.Earmark;
import io.earmark.jpa.EscrowCustomizer;
import jakarta.persistence.spi.PersistenceUnitInfo;
import jakarta.persistence.spi.PersistenceUnitTransactionType;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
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

  /** Returns the annotations that will have their effect. */
  static Set<Marked> check() {
    List<EntityManagerSetupImpl> units;
    synchronized (EntityManagerFactoryProvider.getEmSetupImpls()) {
      units = List.copyOf(EntityManagerFactoryProvider.getEmSetupImpls().values());
    }
    Set<Marked> effective = new HashSet<>();
    for (EntityManagerSetupImpl unit : units) {
      PersistenceUnitInfo info = unit.getPersistenceUnitInfo();
      Session session = unit.getSession();
      // The list is the whole server's. A unit of this application loads this very class.
      if (info != null
          && session != null
          && Deployment.class.equals(load(Deployment.class.getName(), info))) {
        effective.addAll(check(info, session));
      }
    }
    return effective;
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
    if (info.getTransactionType() != PersistenceUnitTransactionType.JTA) {
      throw Settings.notJta(first);
    }
    Class<?> customizer = load(info.getProperties().getProperty(CUSTOMIZER, "").strip(), info);
    if (customizer == null || !EscrowCustomizer.class.isAssignableFrom(customizer)) {
      throw first.mistake(
          "the persistence unit "
              + info.getPersistenceUnitName()
              + " needs <property name=\""
              + CUSTOMIZER
              + "\" value=\""
              + EscrowCustomizer.class.getName()
              + "\"/>. A customizer of your own must extend that class.");
    }
    marks.forEach(Agreement::stated);
    Settings.copyLifetime(info.getProperties().get("earmark.copyLifetime"));
    try (Earmark earmark =
        Settings.factory(info.getProperties().get("earmark.factory"), first).open()) {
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
