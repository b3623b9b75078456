package io.earmark.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.bench.Contender.Order;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.apache.commons.io.FileUtils;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;

class NarayanaTest {

  private final Database database =
      new Shop().open(Postgres.shared(), new Workload(1, Duration.ZERO, false, 1));

  /** Twice, because the second must not write where the first did. */
  @RepeatedTest(2)
  void besideAnIdleResourcePostgresPreparesAndTheDecisionIsLogged() throws Exception {
    List<String> seenAtCommit = new ArrayList<>();
    Path log;
    try (Narayana narayana = Narayana.start();
        Till till = new Till(database)) {
      log = narayana.log();
      XAResource witness =
          new IdleResource() {
            @Override
            public void commit(Xid xid, boolean onePhase) {
              long prepared = database.number("select count(*) from pg_prepared_xacts");
              int logged = FileUtils.listFiles(log.toFile(), null, true).size();
              seenAtCommit.add(prepared + " prepared, " + logged + " logged");
            }
          };

      narayana.inTransaction(() -> till.update(Shop.RECORD, 1), witness, till.xaResource()).place();
    }

    assertThat(seenAtCommit).containsExactly("1 prepared, 1 logged");
    assertThat(log).doesNotExist();
  }

  @Test
  void anOrderThatFailsIsRolledBack() throws Exception {
    try (Narayana narayana = Narayana.start();
        Till till = new Till(database)) {
      Order steps =
          () -> {
            till.update(Shop.RECORD, 1);
            Shop.take(till, 2);
          };

      assertThatThrownBy(narayana.inTransaction(steps, till.xaResource())::place)
          .hasMessage("Product 2 is sold out.");

      assertThat(narayana.transactions().getTransaction()).isNull();
      assertThat(database.number("select count(*) from orders")).isZero();
    }
  }
}
