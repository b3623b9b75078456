package io.earmark.jpa.internal;

import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import jakarta.persistence.OptimisticLockException;
import jakarta.persistence.PersistenceException;
import jakarta.transaction.Status;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.lang.reflect.Field;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.eclipse.persistence.config.CacheIsolationType;
import org.eclipse.persistence.core.descriptors.CoreDescriptor;
import org.eclipse.persistence.descriptors.ClassDescriptor;
import org.eclipse.persistence.exceptions.EclipseLinkException;
import org.eclipse.persistence.internal.databaseaccess.DatasourceCall;
import org.eclipse.persistence.internal.sessions.UnitOfWorkImpl;
import org.eclipse.persistence.mappings.ForeignReferenceMapping;
import org.eclipse.persistence.queries.DatabaseQuery;
import org.eclipse.persistence.queries.ObjectLevelReadQuery;
import org.eclipse.persistence.sessions.Session;
import org.eclipse.persistence.sessions.SessionEvent;
import org.eclipse.persistence.sessions.SessionEventAdapter;
import org.eclipse.persistence.transaction.AbstractTransactionController;
import org.eclipse.persistence.transaction.SynchronizationListenerFactory;
import org.jspecify.annotations.Nullable;

/** The multiversion entities of one persistence unit. It listens to the unit's session. */
public final class Versioning extends SessionEventAdapter {

  private final Session session;
  private final ClassDescriptor first;
  private final Map<ClassDescriptor, VersionedEntity> entities = new ConcurrentHashMap<>();
  private @Nullable Earmark earmark;
  private volatile @Nullable TransactionSynchronizationRegistry registry;

  private Versioning(Session session, ClassDescriptor first) {
    this.session = session;
    this.first = first;
  }

  /** Prepares a session that has not logged in. EclipseLink asks again after a failed login. */
  public static void install(Session session) {
    if (session.getEventManager().getListeners().stream().anyMatch(Versioning.class::isInstance)) {
      return;
    }
    ClassLoader loader = session.getDatasourcePlatform().getConversionManager().getLoader();
    List<ClassDescriptor> all = new VersionedMappings(session, loader).all();
    if (all.isEmpty()) {
      return;
    }
    Versioning unit = new Versioning(session, all.get(0));
    if (!session.getDatasourceLogin().shouldUseExternalTransactionController()) {
      throw Settings.notJta(unit::mistake);
    }
    all.forEach(unit::adopt);
    session.getEventManager().addListener(unit);
  }

  private void adopt(ClassDescriptor descriptor) {
    VersionedEntity entity = new VersionedEntity(descriptor, this::earmark);
    entities.put(descriptor, entity);
    // A read from a shared cache would take no lock.
    descriptor.setCacheable(false);
    descriptor.setCacheIsolation(CacheIsolationType.ISOLATED);
    descriptor.setUnitOfWorkCacheIsolationLevel(ClassDescriptor.ISOLATE_CACHE_ALWAYS);
    Redirector redirector = new Redirector(entity);
    descriptor.setDefaultQueryRedirector(redirector);
    // Deletes alone do not fall back on the default.
    descriptor.setDefaultDeleteObjectQueryRedirector(redirector);
    set(CoreDescriptor.class, "objectBuilder", descriptor, new Rereads(entity));
  }

  /** For the two parts that EclipseLink has no public setter for. */
  static void set(Class<?> type, String name, Object target, Object value) {
    try {
      Field field = type.getDeclaredField(name);
      field.setAccessible(true);
      field.set(target, value);
    } catch (ReflectiveOperationException e) {
      throw new EarmarkException(
          ErrorCode.BAD_ANNOTATION,
          "@Multiversion does not work with this EclipseLink. Use version 4.0.",
          e);
    }
  }

  @Override
  public void postLogin(SessionEvent event) {
    if (!(session.getExternalTransactionController()
        instanceof AbstractTransactionController jta)) {
      throw mistake("EclipseLink has no transaction manager. Set eclipselink.target-server.");
    }
    entities.values().forEach(entity -> entity.checkMappings(session.getDescriptors().values()));
    SynchronizationListenerFactory listeners = jta.getListenerFactory();
    jta.setListenerFactory(
        (context, parent, transaction, controller) -> {
          if (context != null && registry().getTransactionStatus() == Status.STATUS_ACTIVE) {
            Pending.add(registry(), () -> flushBeforeCommit(context));
          }
          return listeners.newSynchronizationListener(context, parent, transaction, controller);
        });
    Agreement.unlessAway(() -> entities.values().forEach(VersionedEntity::check));
  }

  /** Whatever way a query has found round the redirector, it does not write or lock by SQL. */
  @Override
  public void preExecuteCall(SessionEvent event) {
    DatabaseQuery query = event.getCall() instanceof DatasourceCall call ? call.getQuery() : null;
    if (query == null
        || query.getDescriptor() == null
        || !entities.containsKey(query.getDescriptor())) {
      return;
    }
    if (query.isModifyQuery()
        || (query instanceof ObjectLevelReadQuery read && read.isLockQuery())) {
      throw VersionedMappings.mistake(
          query.getDescriptor(),
          "a query cannot update, delete or lock its rows. Select the entities, and then change,"
              + " remove or lock each.");
    }
  }

  /** As {@code EntityManager.flush}, so that a refusal is not hidden in the manager's rollback. */
  private void flushBeforeCommit(UnitOfWorkImpl context) {
    if (!context.isActive() || !mayWrite(context)) {
      return;
    }
    try {
      context.writeChanges();
    } catch (RuntimeException e) {
      registry().setRollbackOnly();
      if (e instanceof org.eclipse.persistence.exceptions.OptimisticLockException) {
        throw new OptimisticLockException(e);
      }
      throw e instanceof EclipseLinkException ? new PersistenceException(e) : e;
    }
  }

  /** A cascade can bring in a new entity that the context does not know of yet. */
  private boolean mayWrite(UnitOfWorkImpl context) {
    return Stream.of(context.getCloneMapping().keySet().toArray())
        .map(entity -> context.getDescriptor(entity))
        .filter(Objects::nonNull)
        .distinct()
        .anyMatch(type -> entities.containsKey(type) || cascades(type));
  }

  private static boolean cascades(ClassDescriptor type) {
    return type.getMappings().stream()
        .anyMatch(
            mapping ->
                mapping instanceof ForeignReferenceMapping relation
                    ? relation.isCascadePersist()
                    : mapping.isAggregateObjectMapping()
                        && cascades(mapping.getReferenceDescriptor()));
  }

  private EarmarkException mistake(String remedy) {
    return VersionedMappings.mistake(first, remedy);
  }

  private TransactionSynchronizationRegistry registry() {
    TransactionSynchronizationRegistry found = registry;
    if (found == null) {
      found = Settings.registry(session.getProperty("earmark.registry"));
      registry = found;
    }
    return found;
  }

  private synchronized Earmark earmark() {
    if (earmark == null) {
      earmark = Settings.factory(session.getProperty("earmark.factory"), this::mistake).open();
    }
    return earmark;
  }

  @Override
  public synchronized void postLogout(SessionEvent event) {
    if (earmark != null) {
      earmark.close();
      earmark = null;
    }
  }
}
