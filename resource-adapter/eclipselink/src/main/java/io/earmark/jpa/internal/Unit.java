package io.earmark.jpa.internal;

import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import jakarta.persistence.OptimisticLockException;
import jakarta.persistence.PersistenceException;
import jakarta.transaction.Status;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.eclipse.persistence.config.CacheIsolationType;
import org.eclipse.persistence.descriptors.ClassDescriptor;
import org.eclipse.persistence.exceptions.EclipseLinkException;
import org.eclipse.persistence.internal.sessions.AbstractSession;
import org.eclipse.persistence.internal.sessions.UnitOfWorkChangeSet;
import org.eclipse.persistence.internal.sessions.UnitOfWorkImpl;
import org.eclipse.persistence.sessions.Session;
import org.eclipse.persistence.sessions.SessionEvent;
import org.eclipse.persistence.sessions.SessionEventAdapter;
import org.eclipse.persistence.sessions.UnitOfWork;
import org.eclipse.persistence.transaction.AbstractTransactionController;
import org.eclipse.persistence.transaction.SynchronizationListenerFactory;
import org.jspecify.annotations.Nullable;

/** Earmark's part in one persistence unit. It listens to the unit's session. */
public final class Unit extends SessionEventAdapter {

  final Lag lag = new Lag();
  final Duration copyLifetime;
  private final Session session;
  private final Marked first;
  private final Map<Class<?>, EntityType> types = new ConcurrentHashMap<>();
  private @Nullable Earmark earmark;
  private volatile @Nullable TransactionSynchronizationRegistry registry;

  private Unit(Session session, Marked first) {
    this.session = session;
    this.first = first;
    this.copyLifetime = Settings.copyLifetime(session.getProperty("earmark.copyLifetime"));
  }

  /** Prepares a session that has not logged in. EclipseLink asks again after a failed login. */
  public static void install(Session session) {
    if (of(session).isPresent()) {
      return;
    }
    Mappings mappings = mappings(session);
    Map<ClassDescriptor, List<EscrowedField>> all = mappings.all();
    if (all.isEmpty()) {
      return;
    }
    Unit unit = new Unit(session, all.values().iterator().next().get(0).marked());
    if (!session.getDatasourceLogin().shouldUseExternalTransactionController()) {
      throw Settings.notJta(unit.first::mistake);
    }
    for (List<EscrowedField> fields : all.values()) {
      for (EscrowedField field : fields) {
        field.field().setUpdatable(false);
        field.last().getField().setUpdatable(false);
      }
    }
    Set<ClassDescriptor> roots =
        all.keySet().stream().map(mappings::root).collect(Collectors.toSet());
    for (ClassDescriptor entity : mappings.entities()) {
      if (roots.contains(mappings.root(entity))) {
        // A shared cache would keep the value that one transaction worked out, not the true one.
        entity.setCacheable(false);
        entity.setCacheIsolation(CacheIsolationType.ISOLATED);
        entity.setUnitOfWorkCacheIsolationLevel(ClassDescriptor.ISOLATE_CACHE_ALWAYS);
        entity.setObjectChangePolicy(new Overwrites(unit));
      }
    }
    for (ClassDescriptor root : roots) {
      root.getEventManager().addListener(new Loads(unit));
      root.getEventManager().addListener(new Merges(unit));
    }
    session.getEventManager().addListener(unit);
  }

  /** As {@link io.earmark.jpa.Holds#take}. */
  public static void hold(UnitOfWork context) {
    UnitOfWorkImpl work = (UnitOfWorkImpl) context;
    of(work.getRootSession(null))
        .orElseThrow(
            () ->
                new EarmarkException(
                    ErrorCode.BAD_ANNOTATION,
                    "Holds.take has no effect: this persistence unit has no @Escrowed field, or does not"
                        + " name io.earmark.jpa.EscrowCustomizer as its eclipselink.session.customizer."))
        .flush(work)
        .hold();
  }

  static Optional<Unit> of(Session session) {
    return session.getEventManager().getListeners().stream()
        .filter(Unit.class::isInstance)
        .map(Unit.class::cast)
        .findFirst();
  }

  private static Mappings mappings(Session session) {
    return new Mappings(
        session, session.getDatasourcePlatform().getConversionManager().getLoader());
  }

  @Override
  public void postLogin(SessionEvent event) {
    if (!(session.getExternalTransactionController()
        instanceof AbstractTransactionController jta)) {
      throw first.mistake("EclipseLink has no transaction manager. Set eclipselink.target-server.");
    }
    mappings(session)
        .all()
        .forEach(
            (entity, fields) ->
                types.put(
                    entity.getJavaClass(),
                    new EntityType(entity, fields, (AbstractSession) session, this::earmark)));
    types
        .values()
        .forEach(type -> type.requireNoOtherWriter(session.getDescriptors().values(), types));
    // The only notice that a context has joined a transaction, which an extended one does silently.
    SynchronizationListenerFactory listeners = jta.getListenerFactory();
    jta.setListenerFactory(
        (context, parent, transaction, controller) -> {
          joined(context);
          return listeners.newSynchronizationListener(context, parent, transaction, controller);
        });
    Agreement.unlessAway(() -> types.values().forEach(EntityType::check));
  }

  private void joined(@Nullable UnitOfWorkImpl context) {
    if (context == null || registry().getTransactionStatus() != Status.STATUS_ACTIVE) {
      return;
    }
    if (journal().isEmpty()) {
      Journal journal =
          new Journal(lag, new Removals(this), () -> registry().getResource(Earmark.class) != null);
      registry().registerInterposedSynchronization(journal);
      registry().putResource(this, journal);
    }
    Pending.add(registry(), () -> holdBeforeCommit(context));
  }

  private void holdBeforeCommit(UnitOfWorkImpl context) {
    if (!context.isActive()) {
      return;
    }
    Flush flush = flush(context);
    if (flush.dependsOnRows()) {
      writeChanges(context);
    } else {
      flush.hold();
    }
  }

  /** As {@code EntityManager.flush}, which an application's retry expects the errors of. */
  private void writeChanges(UnitOfWorkImpl context) {
    try {
      context.writeChanges();
    } catch (EclipseLinkException e) {
      registry().setRollbackOnly();
      throw e instanceof org.eclipse.persistence.exceptions.OptimisticLockException
          ? new OptimisticLockException(e)
          : new PersistenceException(e);
    }
  }

  @Override
  public void postCalculateUnitOfWorkChangeSet(SessionEvent event) {
    UnitOfWorkImpl context = (UnitOfWorkImpl) event.getSession();
    Journal journal = !context.isSynchronized() || isDoomed() ? null : journal().orElse(null);
    if (journal == null) {
      return;
    }
    Flush flush = flush(context);
    journal.removals.prepare(context, journal);
    // With nothing to write, EclipseLink skips the event below.
    if (!context.hasDeletedObjects()
        && !((UnitOfWorkChangeSet) event.getProperty("UnitOfWorkChangeSet")).hasChanges()) {
      flush.hold();
    }
  }

  /** Follows a flush's statements, so that new rows, new bounds and callbacks all count. */
  @Override
  public void prepareUnitOfWork(SessionEvent event) {
    if (!isDoomed()) {
      flush((UnitOfWorkImpl) event.getSession()).hold();
      journal().ifPresent(journal -> journal.removals.verify());
    }
  }

  private Flush flush(UnitOfWorkImpl context) {
    return new Flush(
        this,
        context,
        journal()
            .orElseThrow(
                () ->
                    new EarmarkException(
                        ErrorCode.WRONG_TRANSACTION,
                        "Escrowed fields can only be flushed in a JTA transaction that is active.")));
  }

  @Nullable EntityType type(@Nullable Object entity) {
    return entity == null ? null : types.get(entity.getClass());
  }

  Optional<Journal> journal() {
    return registry().getTransactionKey() == null
        ? Optional.empty()
        : Optional.ofNullable((Journal) registry().getResource(this));
  }

  boolean isDoomed() {
    int status = registry().getTransactionStatus();
    return status == Status.STATUS_MARKED_ROLLBACK
        || status == Status.STATUS_ROLLING_BACK
        || status == Status.STATUS_ROLLEDBACK;
  }

  TransactionSynchronizationRegistry registry() {
    TransactionSynchronizationRegistry found = registry;
    if (found == null) {
      found = Settings.registry(session.getProperty("earmark.registry"));
      registry = found;
    }
    return found;
  }

  /** The same for all units that share a database, and so one bound connection. */
  Object database() {
    return List.of(
        Unit.class,
        Objects.requireNonNullElse(session.getProperty("earmark.factory"), "eis/earmark"));
  }

  synchronized Earmark earmark() {
    if (earmark == null) {
      earmark = Settings.factory(session.getProperty("earmark.factory"), first::mistake).open();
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
