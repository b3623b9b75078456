package io.earmark.connector;

import static io.earmark.connector.Rig.STOCK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.earmark.Change;
import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.Outcome;
import io.earmark.Request;
import io.earmark.connector.internal.Databases;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Engine;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class BulkTest {

  @RegisterExtension final Rig rig = new Rig();

  private Databases adapter;

  private Earmark start(Duration requestTimeout, int queueLimit) {
    Settings settings = new Settings(requestTimeout, Duration.ofMinutes(2), queueLimit);
    adapter = rig.closing(new Databases(settings, Engine::runOnDaemon, null));
    Earmark earmark = rig.connect(adapter).managed().getConnection(null, null);
    await().ignoreExceptions().until(() -> earmark.escrow(STOCK).takeUpTo("A", 1).signum() > 0);
    rig.db.execute("update product set stock = 10");
    return earmark;
  }

  private static Request take(String column, String key, long amount) {
    return Request.of(Change.take(column, key, amount));
  }

  private static String word(CompletableFuture<Outcome> result) {
    return result
        .handle(
            (outcome, error) ->
                error == null
                    ? outcome.getClass().getSimpleName()
                    : ((EarmarkException) error).code().name())
        .orTimeout(1, TimeUnit.MINUTES)
        .join();
  }

  private Connection lockTheItem() throws SQLException {
    Connection writer = rig.closing(rig.db.dataSource().getConnection());
    writer.setAutoCommit(false);
    try (Statement statement = writer.createStatement()) {
      statement.execute("update product set stock = stock + 1");
    }
    return writer;
  }

  @Test
  void eachRequestHasItsOwnResultAndId() {
    Earmark earmark = start(Duration.ofSeconds(10), 1000);
    earmark.commitAsync(take(STOCK, "A", 1).withId("first")).join().orThrow();

    List<CompletableFuture<Outcome>> results =
        earmark.commitAll(
            List.of(
                take(STOCK, "A", 1).withId("first"),
                take(STOCK, "A", 2).withId("second"),
                take(STOCK, "A", 50),
                take(STOCK, "B", 1),
                take("product.stok", "A", 1),
                Request.of(Change.take(STOCK, "A", new BigDecimal("0.5"))),
                take(STOCK, "A", 3)));

    assertThat(results.stream().map(BulkTest::word))
        .containsExactly(
            "AlreadyDone",
            "Granted",
            "Refused",
            "UNKNOWN_KEY",
            "UNKNOWN_COLUMN",
            "BAD_AMOUNT",
            "Granted");
    assertThat(earmark.commitAll(List.of())).isEmpty();
    assertThatThrownBy(() -> earmark.commitAll(Collections.nCopies(50_001, take(STOCK, "A", 1))))
        .hasMessageContaining("at most 50000 requests");
    rig.assertSettledAt(4);
  }

  @Test
  void farMoreThanTheQueueHoldsGoThroughAndNoneOversells() {
    Earmark earmark = start(Duration.ofMinutes(1), 64);
    rig.db.execute("update product set stock = 2000");

    List<CompletableFuture<Outcome>> results =
        earmark.commitAll(Collections.nCopies(2500, take(STOCK, "A", 1)));

    assertThat(
            results.stream().collect(Collectors.groupingBy(BulkTest::word, Collectors.counting())))
        .isEqualTo(Map.of("Granted", 2000L, "Refused", 500L));
    rig.assertSettledAt(0);
  }

  @Test
  void aDependentActionCanSendMoreAlthoughEveryPlaceIsTaken() throws Exception {
    Earmark earmark = start(Duration.ofMinutes(5), 4);
    Connection writer = lockTheItem();
    CompletableFuture<List<CompletableFuture<Outcome>>> more =
        earmark
            .commitAsync(take(STOCK, "A", 1))
            .thenApply(first -> earmark.commitAll(Collections.nCopies(3, take(STOCK, "A", 1))));
    writer.rollback();

    assertThat(more.get(1, TimeUnit.MINUTES).stream().map(BulkTest::word)).containsOnly("Granted");
    rig.assertSettledAt(6);
  }

  @Test
  void theyAreNoPartOfTheCurrentTransaction() throws Exception {
    Rig.Link link = rig.connect(rig.adapter());
    Xid xid = Rig.xid("open");
    link.xa().start(xid, XAResource.TMNOFLAGS);
    link.managed().getConnection(null, null).commitAsync(take(STOCK, "A", 3)).join().orThrow();
    link.xa().end(xid, XAResource.TMSUCCESS);
    link.xa().rollback(xid);

    rig.assertSettledAt(7);
  }

  @Test
  void thoseThatGetNoPlaceOrNoLockFailAndChangeNothing() throws Exception {
    Earmark earmark = start(Duration.ofMillis(500), 4);
    Connection writer = lockTheItem();

    List<String> words =
        earmark
            .commitAll(
                Collections.nCopies(5, take(STOCK, "A", 1).waitingUpTo(Duration.ofSeconds(2))))
            .stream()
            .map(BulkTest::word)
            .toList();

    assertThat(words).containsExactly("BUSY", "BUSY", "OVERLOADED", "OVERLOADED", "OVERLOADED");
    writer.rollback();
    rig.assertSettledAt(10);
  }

  @Test
  void aSlowActionHoldsUpNoOtherCallAndAStopEndsEveryRequest() throws Exception {
    Earmark earmark = start(Duration.ofSeconds(20), 1000);
    Connection writer = lockTheItem();
    CompletableFuture<Boolean> entered = new CompletableFuture<>();
    CompletableFuture<Boolean> go = new CompletableFuture<>();
    CompletableFuture<Boolean> slow =
        earmark
            .commitAsync(take(STOCK, "A", 1))
            .thenApply(outcome -> entered.complete(true) && go.join());
    writer.rollback();
    entered.get(1, TimeUnit.MINUTES);

    earmark.escrow(STOCK).take("A", 1);
    go.complete(true);
    assertThat(slow.join()).isTrue();

    lockTheItem();
    CompletableFuture<Outcome> waiting = earmark.commitAsync(take(STOCK, "A", 1));
    adapter.close();
    assertThat(word(waiting)).isEqualTo("CLOSED");
  }
}
