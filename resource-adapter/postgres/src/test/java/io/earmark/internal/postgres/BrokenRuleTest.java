package io.earmark.internal.postgres;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.multiversion.Lock;
import io.earmark.internal.store.Session;
import io.earmark.internal.store.Snapshot;
import io.earmark.internal.store.Store;
import io.earmark.internal.store.Wanted;
import io.earmark.testkit.Database;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.function.Predicate;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** With one rule switched off, the engine lets a history through that the checker rejects. */
class BrokenRuleTest {
  @RegisterExtension static final Stage STAGE = new Stage();

  @ParameterizedTest
  @ValueSource(strings = {"two", "many"})
  void ifAYoungerReaderDoesNotWaitItSeesHalfATransaction(String table) {
    assertCycle(
        blindTo(table, lock -> lock.writes() && !lock.by().committed()),
        "w1(x); w1(y); r2(x) sees 0 terminated; h1; r2(y) sees 1 committed");
  }

  @ParameterizedTest
  @ValueSource(strings = {"two", "many"})
  void ifAWriterDoesNotLoseToAYoungerReaderAnUpdateIsLost(String table) {
    assertCycle(blindTo(table, lock -> !lock.writes()), "r1(x); r2(x); w1(x); c1; w2(x); c2");
  }

  @ParameterizedTest
  @ValueSource(strings = {"two", "many"})
  void ifAReadLockEndsAtCommitAndNotAtTerminationWritesAreSkewed(String table) {
    assertCycle(
        blindTo(table, lock -> !lock.writes() && lock.by().committed()),
        "r1(x); r2(y); w2(x); h2; w1(y); c1");
  }

  @ParameterizedTest
  @ValueSource(strings = {"two", "many"})
  void ifTerminationKeepsNoOrderAnOlderReaderLosesItsVersion(String table) {
    Database db = STAGE.shop.db;
    String original =
        db.strings("select pg_get_functiondef('earmark.mv_predecessors'::regproc)").get(0);
    db.execute(
        """
        create or replace function earmark.mv_predecessors(its_id uuid, its_ts bigint)
        returns setof uuid language sql as 'select its_id where false'""");
    try {
      assertCycle(STAGE.history(table), "r1(x); w2(x); w2(y); h2; t2; r1(y) sees 2 terminated");
    } finally {
      db.execute(original);
    }
  }

  private static void assertCycle(History history, String script) {
    Script.play(history, script);

    assertThatThrownBy(history::check)
        .hasMessageStartingWith("Not serializable: a cycle through T1 and T2");
  }

  /** A history on an engine that is not shown these locks of other transactions. */
  private static History blindTo(String table, Predicate<Lock> hidden) {
    Store store =
        intercept(
            Store.class,
            new PostgresStore(STAGE.shop.db::dataSource, Settings.DEFAULT),
            (arguments, result) ->
                result instanceof Session session ? blindTo(session, hidden) : result);
    return STAGE.history(table, List.of(STAGE.shop.closing(Engine.start(store, Settings.DEFAULT))));
  }

  private static Session blindTo(Session session, Predicate<Lock> hidden) {
    return intercept(
        Session.class,
        session,
        (arguments, result) -> {
          if (result instanceof Snapshot snapshot) {
            Set<UUID> asking = ((Wanted) arguments[0]).inquiry().versions().parties();
            for (List<Lock> locks : snapshot.around().versions().locks().values()) {
              locks.removeIf(lock -> hidden.test(lock) && !asking.contains(lock.by().id()));
            }
          }
          return result;
        });
  }

  private interface Filter {
    Object apply(Object[] arguments, Object result);
  }

  private static <T> T intercept(Class<T> type, T real, Filter filter) {
    InvocationHandler handler =
        (proxy, method, arguments) -> {
          try {
            return filter.apply(arguments, method.invoke(real, arguments));
          } catch (InvocationTargetException e) {
            throw e.getCause();
          }
        };
    return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler));
  }
}
