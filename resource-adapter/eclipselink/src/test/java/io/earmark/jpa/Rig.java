package io.earmark.jpa;

import static org.awaitility.Awaitility.await;

import com.arjuna.ats.arjuna.common.ObjectStoreEnvironmentBean;
import com.arjuna.ats.arjuna.common.arjPropertyManager;
import com.arjuna.ats.internal.arjuna.utils.UuidProcessId;
import com.arjuna.ats.jta.common.jtaPropertyManager;
import com.arjuna.common.internal.util.propertyservice.BeanPopulator;
import io.earmark.Earmark;
import io.earmark.EarmarkFactory;
import io.earmark.connector.EmbeddedEarmark;
import io.earmark.internal.postgres.Schema;
import io.earmark.testkit.Database;
import io.earmark.testkit.Lender;
import io.earmark.testkit.Postgres;
import jakarta.persistence.EntityManager;
import jakarta.persistence.EntityManagerFactory;
import jakarta.persistence.SharedCacheMode;
import jakarta.persistence.ValidationMode;
import jakarta.persistence.spi.PersistenceUnitInfo;
import jakarta.persistence.spi.PersistenceUnitTransactionType;
import jakarta.transaction.Status;
import jakarta.transaction.Synchronization;
import jakarta.transaction.TransactionManager;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import javax.sql.DataSource;
import javax.sql.XAConnection;
import org.eclipse.persistence.jpa.PersistenceProvider;
import org.eclipse.persistence.transaction.JTATransactionController;
import org.postgresql.ds.PGSimpleDataSource;

/** EclipseLink, not woven, on Narayana and one database that all the tests share. */
public final class Rig {

  static final TransactionManager JTA;
  static final TransactionSynchronizationRegistry REGISTRY;
  static final Database DB = Postgres.shared().createDatabase();
  static final EarmarkFactory FACTORY;

  /** How often a connection has been bound. */
  static final AtomicInteger BINDS = new AtomicInteger();

  static {
    try {
      arjPropertyManager.getCoreEnvironmentBean().setNodeIdentifier("test");
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
    arjPropertyManager.getCoreEnvironmentBean().setProcessImplementation(new UuidProcessId());
    arjPropertyManager.getCoordinatorEnvironmentBean().setTransactionStatusManagerEnable(false);
    BeanPopulator.getDefaultInstance(ObjectStoreEnvironmentBean.class)
        .setObjectStoreDir("target/narayana");
    JTA = jtaPropertyManager.getJTAEnvironmentBean().getTransactionManager();
    REGISTRY = jtaPropertyManager.getJTAEnvironmentBean().getTransactionSynchronizationRegistry();
    Schema.install(DB.dataSource());
    DB.execute("create role rig_run login; select earmark.set_access('rig_run', 'run')");
    PGSimpleDataSource runner = DB.dataSource();
    runner.setUser("rig_run");
    EmbeddedEarmark.Builder builder = EmbeddedEarmark.builder(runner, JTA, REGISTRY);
    if (Boolean.getBoolean("earmark.oneDatabase")) {
      builder = builder.applicationDataSource(Lender.of(Rig::connection));
    }
    EarmarkFactory real = builder.start().factory();
    FACTORY =
        () -> {
          Earmark earmark = real.open();
          return proxy(
              Earmark.class,
              (method, arguments) -> {
                BINDS.addAndGet(method.getName().equals("bind") ? 1 : 0);
                return method.invoke(earmark, arguments);
              });
        };
  }

  /** Gives EclipseLink the transaction manager. */
  public static final class Controller extends JTATransactionController {
    @Override
    protected TransactionManager acquireTransactionManager() {
      return JTA;
    }
  }

  interface Work<T> {
    T run(EntityManager em) throws Exception;
  }

  interface Steps {
    void run(EntityManager em) throws Exception;
  }

  interface Calls {
    Object answer(Method method, Object[] arguments) throws Exception;
  }

  final EntityManagerFactory unit;

  Rig(Class<?>... classes) {
    this(Map.of(), classes);
  }

  Rig(Map<String, Object> more, Class<?>... classes) {
    unit = create(more, classes);
    unit.createEntityManager().close();
  }

  /** A unit as a server leaves it at deployment: not logged in. */
  static EntityManagerFactory create(Map<String, Object> more, Class<?>... classes) {
    java.util.Properties properties = new java.util.Properties();
    properties.putAll(
        Map.of(
            "eclipselink.session.customizer",
            EscrowCustomizer.class.getName(),
            "eclipselink.target-server",
            Controller.class.getName(),
            "eclipselink.target-database",
            "PostgreSQL",
            "eclipselink.weaving",
            "false",
            "eclipselink.logging.level",
            "OFF",
            "earmark.factory",
            FACTORY,
            "earmark.registry",
            REGISTRY));
    properties.putAll(more);
    Map<String, Object> info = new HashMap<>();
    info.put("getPersistenceUnitName", UUID.randomUUID().toString());
    info.put("getTransactionType", more.getOrDefault("type", PersistenceUnitTransactionType.JTA));
    info.put(
        "getJtaDataSource",
        proxy(
            DataSource.class,
            (method, arguments) ->
                method.getName().equals("getConnection")
                    ? connection()
                    : method.invoke(DB, arguments)));
    info.put("getNonJtaDataSource", DB.dataSource());
    info.put("getMappingFileNames", List.of());
    info.put("getJarFileUrls", List.of());
    info.put(
        "getPersistenceUnitRootUrl", Rig.class.getProtectionDomain().getCodeSource().getLocation());
    info.put("getManagedClassNames", Stream.of(classes).map(Class::getName).toList());
    info.put("excludeUnlistedClasses", true);
    info.put("getSharedCacheMode", SharedCacheMode.ALL);
    info.put("getValidationMode", ValidationMode.NONE);
    info.put("getProperties", properties);
    info.put("getClassLoader", Rig.class.getClassLoader());
    info.put("getNewTempClassLoader", Rig.class.getClassLoader());
    return new PersistenceProvider()
        .createContainerEntityManagerFactory(
            proxy(PersistenceUnitInfo.class, (method, arguments) -> info.get(method.getName())),
            Map.of());
  }

  /** Runs work in a transaction of its own, with a new persistence context. */
  <T> T get(Work<T> work) throws Exception {
    var outer = JTA.suspend();
    JTA.begin();
    try (EntityManager em = unit.createEntityManager()) {
      T result = work.run(em);
      if (JTA.getStatus() == Status.STATUS_ACTIVE) {
        JTA.commit();
      }
      return result;
    } finally {
      if (JTA.getStatus() != Status.STATUS_NO_TRANSACTION) {
        JTA.rollback();
      }
      if (outer != null) {
        JTA.resume(outer);
      }
    }
  }

  void commit(Steps steps) throws Exception {
    get(
        em -> {
          steps.run(em);
          return null;
        });
  }

  void rollBack(Steps steps) throws Exception {
    commit(
        em -> {
          steps.run(em);
          JTA.setRollbackOnly();
        });
  }

  /** What a query gives once every claim has ended and every change is in its row. */
  static String settled(String query) {
    await()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(10))
        .atMost(Duration.ofSeconds(30))
        .until(
            () ->
                DB.number(
                        "select (select count(*) from earmark.claim)"
                            + " + (select count(*) from earmark.version where terminated_at is null)")
                    == 0);
    return String.join(";", DB.strings(query));
  }

  static <T> T serialized(T entity) throws Exception {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(entity);
    }
    @SuppressWarnings("unchecked")
    T copy = (T) new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
    return copy;
  }

  /** As a server's pool does it: one enlisted connection for each transaction. */
  private static Connection connection() throws Exception {
    if (JTA.getStatus() == Status.STATUS_NO_TRANSACTION) {
      return DB.dataSource().getConnection();
    }
    if (REGISTRY.getResource(Rig.class) == null) {
      XAConnection xa = DB.xaDataSource().getXAConnection();
      REGISTRY.putResource(Rig.class, xa.getConnection());
      JTA.getTransaction().enlistResource(xa.getXAResource());
      REGISTRY.registerInterposedSynchronization(
          proxy(
              Synchronization.class,
              (method, arguments) -> {
                if (method.getName().equals("afterCompletion")) {
                  xa.close();
                }
                return null;
              }));
    }
    Object shared = REGISTRY.getResource(Rig.class);
    return proxy(
        Connection.class,
        (method, arguments) ->
            method.getName().equals("close") ? null : method.invoke(shared, arguments));
  }

  static <T> T proxy(Class<T> type, Calls calls) {
    Object identity = new Object();
    return type.cast(
        Proxy.newProxyInstance(
            Rig.class.getClassLoader(),
            new Class<?>[] {type},
            (self, method, arguments) -> {
              try {
                return method.getDeclaringClass() == Object.class
                    ? method.invoke(identity, arguments)
                    : calls.answer(method, arguments);
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            }));
  }
}
