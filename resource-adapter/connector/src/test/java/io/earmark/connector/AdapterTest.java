package io.earmark.connector;

import static io.earmark.connector.Rig.STOCK;
import static io.earmark.connector.Rig.newDatabase;
import static io.earmark.connector.Rig.xid;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.earmark.Earmark;
import io.earmark.connector.internal.PooledConnection;
import jakarta.resource.ResourceException;
import jakarta.resource.spi.BootstrapContext;
import jakarta.resource.spi.ConnectionEvent;
import jakarta.resource.spi.ConnectionEventListener;
import jakarta.resource.spi.ManagedConnection;
import jakarta.resource.spi.work.Work;
import jakarta.resource.spi.work.WorkManager;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Hashtable;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.naming.Context;
import javax.naming.NameNotFoundException;
import javax.naming.spi.InitialContextFactory;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The life-cycle and pooling contracts, driven as a server would. */
class AdapterTest {

  private static final Map<String, Object> BOUND = new ConcurrentHashMap<>();

  @RegisterExtension final Rig rig = new Rig();

  private final List<Thread> threads = new CopyOnWriteArrayList<>();
  private final EarmarkResourceAdapter adapter = new EarmarkResourceAdapter();
  private final EarmarkManagedConnectionFactory factory = new EarmarkManagedConnectionFactory();

  /** JNDI with nothing but look-ups. */
  public static final class Names implements InitialContextFactory {
    @Override
    public Context getInitialContext(Hashtable<?, ?> environment) {
      return fake(
          Context.class,
          (self, method, arguments) ->
              Optional.ofNullable(BOUND.get((String) arguments[0]))
                  .orElseThrow(NameNotFoundException::new));
    }
  }

  @BeforeEach
  void configure() throws ResourceException {
    System.setProperty(Context.INITIAL_CONTEXT_FACTORY, Names.class.getName());
    BOUND.put("jdbc/earmark", rig.db.dataSource());
    adapter.setDataSource("jdbc/earmark");
    factory.setResourceAdapter(adapter);
  }

  @AfterEach
  void stop() {
    adapter.stop();
    System.clearProperty(Context.INITIAL_CONTEXT_FACTORY);
  }

  private void start() throws ResourceException {
    WorkManager work =
        fake(
            WorkManager.class,
            (self, method, arguments) -> {
              Thread thread = new Thread((Work) arguments[0]);
              threads.add(thread);
              thread.start();
              return null;
            });
    adapter.start(
        fake(
            BootstrapContext.class,
            (self, method, arguments) -> method.getName().equals("getWorkManager") ? work : null));
  }

  private static <T> T fake(Class<T> type, InvocationHandler handler) {
    return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler));
  }

  private ManagedConnection managed() throws ResourceException {
    return factory.createManagedConnection(null, null);
  }

  private static Earmark handle(ManagedConnection managed) throws ResourceException {
    return (Earmark) managed.getConnection(null, null);
  }

  @Test
  void aStopFreesActiveHoldsKeepsPreparedOnesAndLeavesNoThreadOrConnection() throws Exception {
    start();
    PooledConnection managed = (PooledConnection) managed();
    Rig.Link link = new Rig.Link(managed, managed.getXAResource(), handle(managed).escrow(STOCK));
    link.prepared("prepared", 2);
    link.taking("active", 3);

    adapter.stop();

    assertThat(rig.db.strings("select state || held from earmark.owner, earmark.item"))
        .containsExactly("prepared2");
    assertThat(threads).isNotEmpty();
    await().until(() -> threads.stream().noneMatch(Thread::isAlive));
    await()
        .until(
            () ->
                rig.db.number(
                        "select count(*) from pg_stat_activity where datname = current_database() and backend_type = 'client backend'")
                    == 1);
    assertThatThrownBy(() -> link.stock().take("A", 1)).hasMessageStartingWith("EM-301");
    assertThat(factory.getInvalidConnections(Set.of(managed)).size()).isOne();
  }

  @Test
  void eachWorkEndsAfterAWhileAndAnotherTakesOver() throws ResourceException {
    start();
    List<Thread> first = List.copyOf(threads);

    await().until(() -> first.stream().noneMatch(Thread::isAlive));

    handle(managed()).escrow(STOCK).take("A", 1);
    rig.assertSettledAt(9);
  }

  @Test
  void recoveryNeedsNoSubjectAndNoRequestInfo() throws Exception {
    Xid xid = rig.connect(rig.adapter()).prepared("t", 4);
    start();

    ManagedConnection managed = managed();
    XAResource xa = managed.getXAResource();
    assertThat(xa.recover(XAResource.TMSTARTRSCAN)).singleElement().isEqualTo(xid);
    xa.commit(xid, false);
    managed.destroy();

    rig.assertSettledAt(6);
  }

  @Test
  void aPoolGetsOnlyValidConnectionsOfItsOwnDatabase() throws ResourceException {
    BOUND.put("jdbc/second", newDatabase().dataSource());
    EarmarkManagedConnectionFactory second = new EarmarkManagedConnectionFactory();
    second.setResourceAdapter(adapter);
    second.setDataSource("jdbc/second");
    start();
    ManagedConnection mine = managed();
    ManagedConnection theirs = second.createManagedConnection(null, null);
    ManagedConnection destroyed = managed();
    destroyed.destroy();

    assertThat(factory.matchManagedConnections(Set.of(theirs, destroyed, mine), null, null))
        .isSameAs(mine);
    assertThat(factory.matchManagedConnections(Set.of(theirs, destroyed), null, null)).isNull();
    assertThat(factory.getInvalidConnections(Set.of(mine, destroyed)).toArray())
        .containsExactly(destroyed);
    assertThat(second).isNotEqualTo(factory);
    handle(theirs).escrow(STOCK).take("A", 1);
    rig.assertSettledAt(10);
  }

  @Test
  void aHandleFollowsItsAssociationAndTellsItsNewConnectionWhenItCloses() throws Exception {
    start();
    ManagedConnection first = managed();
    ManagedConnection second = managed();
    List<ConnectionEvent> events = new ArrayList<>();
    ConnectionEventListener listener =
        fake(
            ConnectionEventListener.class,
            (self, method, arguments) -> events.add((ConnectionEvent) arguments[0]));
    first.addConnectionEventListener(listener);
    second.addConnectionEventListener(listener);
    Earmark handle = handle(first);
    second.getLocalTransaction().begin();

    second.associateConnection(handle);
    first.cleanup();
    handle.escrow(STOCK).take("A", 4);
    handle.close();
    handle.close();

    assertThat(events).extracting(ConnectionEvent::getSource).containsExactly(second);
    assertThatThrownBy(() -> handle.escrow(STOCK).read("A"))
        .hasMessageStartingWith("EM-301 This Earmark handle is closed");
    Earmark leaked = handle(second);
    second.cleanup();
    assertThatThrownBy(() -> leaked.escrow(STOCK).read("A")).hasMessageStartingWith("EM-301");
    rig.assertSettledAt(10);
  }

  @Test
  void aJdbcUrlInPlaceOfAJndiNameIsRefusedWithoutItsPassword() {
    adapter.setDataSource(rig.db.url() + "&password=hunter2");

    assertThatThrownBy(this::start)
        .hasMessageContainingAll("EM-304", "JNDI name")
        .hasMessageNotContaining("hunter2");
  }

  @Test
  void aBadPropertyStopsTheStartAndNamesItself() {
    adapter.setRequestTimeout("10");
    assertThatThrownBy(this::start).hasMessageContainingAll("EM-304", "requestTimeout", "90s");
    adapter.setRequestTimeout("1d");
    assertThatThrownBy(this::start)
        .hasMessageContaining("requestTimeout is 1d, but must be from 100ms to 10m");
    adapter.setRequestTimeout("PT5S");
    adapter.setQueueLimit("many");
    assertThatThrownBy(this::start).hasMessageContainingAll("queueLimit", "many");
    assertThat(threads).isEmpty();
  }

  @Test
  void aMissingDataSourceIsNamed() throws ResourceException {
    adapter.setDataSource("");
    adapter.setRequestTimeout("1s");
    start();
    assertThatThrownBy(this::managed).hasMessageContaining("Set the property dataSource");

    factory.setDataSource("jdbc/typo");
    assertThatThrownBy(() -> handle(managed()).escrow(STOCK).read("A"))
        .hasMessageContaining("Cannot find the data source jdbc/typo");
  }
}
