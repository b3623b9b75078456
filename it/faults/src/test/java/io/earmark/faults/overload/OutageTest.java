package io.earmark.faults.overload;

import static io.earmark.faults.overload.Stock.inBackground;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import io.earmark.testkit.Relay;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** An {@link Outage} of each kind. They mostly wait, so they run side by side. */
class OutageTest {

  private static CompletableFuture<?> stopped;
  private static CompletableFuture<?> cut;
  private static CompletableFuture<?> silent;
  private static Log log;

  @BeforeAll
  static void runAll() {
    log = new Log();
    stopped = inBackground(OutageTest::stopAServer);
    cut = inBackground(() -> throughAProxy((relay, away) -> relay.setUp(!away)));
    silent = inBackground(() -> throughAProxy(Relay::setSilent));
    CompletableFuture.allOf(stopped, cut, silent).handle((done, failure) -> null).join();
    log.close();
  }

  private static Database stopAServer() throws Exception {
    try (Outage outage = new Outage()) {
      Postgres server = outage.closing(Postgres.start());
      Database db = Stock.on(server);
      outage.outlast(db, db::dataSource, server::stopImmediately, server::startAgain);
      return db;
    }
  }

  private static Database throughAProxy(BiConsumer<Relay, Boolean> setAway) throws Exception {
    try (Outage outage = new Outage()) {
      Database db = Stock.on(Postgres.shared());
      Relay relay = outage.closing(new Relay(db));
      outage.outlast(
          db,
          relay::dataSource,
          () -> setAway.accept(relay, true),
          () -> setAway.accept(relay, false));
      return db;
    }
  }

  @Test
  void callsFailAndThenResumeWhenTheServerStops() {
    stopped.join();
  }

  @Test
  void callsFailAndThenResumeWhenAProxyCutsEveryConnection() {
    cut.join();
  }

  @Test
  void callsFailAndThenResumeWhenAProxyFallsSilentAndNeverAnswersWhatItHadAccepted() {
    silent.join();
  }

  /** Each outage has three adapters and two subscribers, which say that it began and ended. */
  @Test
  void theLogHasAFewLinesForEachOutage() {
    assertThat(log.lines()).hasSizeBetween(3, 3 * 12);
  }
}
