package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Library.read;
import static io.earmark.internal.postgres.Library.write;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.inBackground;
import static io.earmark.internal.postgres.Shop.prepare;
import static io.earmark.internal.postgres.Shop.rollBack;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.earmark.ErrorCode;
import io.earmark.LeaseHandle;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.LongCalls;
import io.earmark.internal.engine.Scope;
import io.earmark.internal.engine.Scopes;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.multiversion.LongTransaction;
import io.earmark.multiversion.LongTransactions;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LongTransactionTest {
  @RegisterExtension final Shop shop = new Shop();
  private Library library;
  private LeaseHandle lease;
  private LongTransaction work;

  @BeforeEach
  void begin() {
    library = new Library(shop, "many");
    lease = shop.lease("editor");
    work = on(shop.engine).begin(lease);
    on(shop.engine).table(work, "item").update("x", Map.of("n", 1));
  }

  private static LongTransactions on(Scope scope) {
    return new LongCalls(Scopes.of(scope), Scopes.of(scope.engine()));
  }

  @Test
  void itGoesOnOnAnotherServerAndItsCommitIsSafeToRepeat() {
    LongTransactions elsewhere = on(shop.server(Settings.DEFAULT));
    assertThat(elsewhere.table(work, "item").read("x").orElseThrow().number("n")).isOne();
    elsewhere.table(work, "item").delete("y");
    assertThat(library.stored()).isEqualTo("x0 y0 z0");

    assertThat(elsewhere.commit(work)).isTrue();

    assertThat(on(shop.engine).commit(work)).isFalse();
    elsewhere.rollback(work);
    assertFails(() -> elsewhere.table(work, "item").read("x"), ErrorCode.ENDED);
    assertThat(library.stored()).isEqualTo("x1 z0");
  }

  @Test
  void theLastRequestCommitsItWithItsOwnWorkWhateverThenBecomesOfTheLease() {
    shop.stock("A", 1);
    Branch last = shop.holding("A", 1);
    on(last).commit(work);
    shop.leases().release(lease);
    write(last, "y", read(last, "x") + 1);

    prepare(last);
    assertThat(last.end(Verb.COMMIT, null)).isEqualTo(Verdict.DONE);

    assertThat(library.stored()).isEqualTo("x1 y2 z0");
    shop.awaitStored("A", 0);
  }

  @ParameterizedTest
  @ValueSource(strings = {"expires", "is revoked", "is rolled back"})
  void itsLocksGoWhenItsClientDoes(String end) {
    Branch reader = library.start();
    CompletableFuture<Integer> seen = inBackground(() -> read(reader, "x"));
    await()
        .until(
            () ->
                shop.db
                    .strings("select waits_for from earmark.mv_transaction")
                    .contains(work.id().toString()));

    switch (end) {
      case "expires" -> shop.lapse(lease);
      case "is revoked" -> shop.leases().revoke(lease, "gone");
      default -> on(shop.engine).rollback(work);
    }

    assertThat(seen.join()).isZero();
    assertFails(() -> on(shop.engine).commit(work), ErrorCode.ENDED);
    assertFails(() -> on(shop.engine).commit(work), ErrorCode.ENDED);
    rollBack(reader);
    library.awaitQuiet();
  }

  @Test
  void itCanLoseAndAnotherLeaseCannotUseIt() {
    LongTransaction forged = new LongTransaction(work.id(), shop.lease("other"));
    assertFails(() -> on(shop.engine).table(forged, "item").read("x"), ErrorCode.ENDED);
    on(shop.engine).rollback(forged);
    Branch younger = shop.begin();
    read(younger, "y");

    assertFails(
        () -> on(shop.engine).table(work, "item").delete("y"), ErrorCode.LOST, "" + younger.id());

    assertThat(read(younger, "x")).isZero();
  }

  @Test
  void aWriterWhoseSnapshotShowsItUnderALapsedLeaseCannotEndItOnceItIsHandedOver()
      throws SQLException {
    shop.db.execute(
        "update earmark.owner set deadline = now() + interval '2 s' where kind = 'lease'");
    Connection late =
        shop.open("set transaction isolation level repeatable read; select from item");
    Branch last = shop.begin();
    on(last).commit(work);
    // This lock keeps the sweeper from ending the lease.
    shop.open("select from earmark.owner where kind = 'lease' for share");
    await()
        .until(
            () -> shop.db.number("select count(*) from earmark.owner where deadline < now()") == 1);

    try (Statement sql = late.createStatement()) {
      assertThatThrownBy(() -> sql.execute("update item set n = 9 where id = 'x'"))
          .isInstanceOfSatisfying(
              SQLException.class, e -> assertThat(e.getSQLState()).isEqualTo("40001"));
    }
  }
}
