package io.earmark.faults.crash;

import io.earmark.testkit.Postgres;
import io.earmark.testkit.Relay;
import java.time.Duration;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.postgresql.ds.PGSimpleDataSource;

class CutTest {

  private static Relay relay;
  private static Seller seller;
  private static Drill drill;

  @BeforeAll
  static void sellThroughARelay() throws Exception {
    Books books = new Books(Postgres.shared());
    relay = new Relay(books.databases().get(0));
    seller = behind(relay, books, 5).start();
    drill = new Drill(books, seller);
  }

  /** Its deadlines are long, so that a stopped order still comes to the commit that is cut. */
  static Seller behind(Relay relay, Books books, long seed) throws Exception {
    return new Seller("cut", books, seed)
        .through(((PGSimpleDataSource) relay.dataSource()).getUrl() + "&user=postgres")
        .allowing(Duration.ofSeconds(30));
  }

  @AfterAll
  static void stop() throws Exception {
    seller.close();
    relay.close();
  }

  @ParameterizedTest
  @EnumSource
  void aConnectionCutDuringCommitLosesNothingWhateverPostgresDid(Cut cut) throws Exception {
    for (Cut.Fate fate : Cut.Fate.values()) {
      drill.cut(relay, cut, fate);
    }

    drill.audit();
  }
}
