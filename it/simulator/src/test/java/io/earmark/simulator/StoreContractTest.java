package io.earmark.simulator;

import io.earmark.internal.store.Session;
import io.earmark.simulator.schedule.Scheduler;
import io.earmark.simulator.store.Backend;
import io.earmark.simulator.store.Network;
import io.earmark.simulator.store.SimulatedDatabase;
import io.earmark.simulator.store.SimulatedStore;
import io.earmark.simulator.twin.PostgresBackend;
import io.earmark.simulator.twin.Twins;
import io.earmark.testkit.Postgres;
import java.time.Duration;
import java.time.Instant;
import java.util.function.UnaryOperator;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Nested;

class StoreContractTest {
  @Nested
  class Simulated extends StoreContract {
    private Scheduler scheduler;
    private SimulatedDatabase db;

    @BeforeEach
    void start() {
      scheduler = new Scheduler(1, false);
      db = new SimulatedDatabase(scheduler);
      stock();
    }

    @AfterEach
    void stop() {
      scheduler.close();
    }

    @Override
    Backend backend() {
      return db;
    }

    @Override
    Session open() {
      return new SimulatedStore(new Network(db, () -> 0, fault -> {}), UnaryOperator.identity())
          .open();
    }

    @Override
    void moveClock(Duration by) {
      db.moveClock(by.toNanos());
    }

    @Override
    void crash() {
      db.crash(0);
    }
  }

  @Nested
  class OnPostgres extends StoreContract {
    private final DataSource source = Twins.fresh().dataSource();
    private PostgresBackend db = new PostgresBackend(source);
    private Instant now = Instant.parse("2030-01-01T00:00:00Z");

    @BeforeEach
    void start() {
      db.setClock(now);
      stock();
    }

    @AfterEach
    void stop() {
      db.close();
    }

    @Override
    Backend backend() {
      return db;
    }

    @Override
    Session open() {
      return db.open();
    }

    @Override
    void moveClock(Duration by) {
      now = now.plus(by);
      db.setClock(now);
    }

    @Override
    void crash() {
      Postgres.shared().stopImmediately();
      Postgres.shared().startAgain();
      db.close();
      db = new PostgresBackend(source);
      db.setClock(now);
    }
  }
}
