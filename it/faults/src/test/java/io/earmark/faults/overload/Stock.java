package io.earmark.faults.overload;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.Change;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Request;
import io.earmark.internal.postgres.Schema;
import io.earmark.internal.postgres.admin.Admin;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** A database with a million of each of the products 1 to 100, and short ways to buy and wait. */
public final class Stock {

  public static final String STOCK = "product.stock";
  public static final int AT_FIRST = 1_000_000;

  private Stock() {}

  public static Database on(Postgres server) {
    return server.copyOf(
        "stock",
        database -> {
          Schema.install(database.dataSource());
          database.execute(
              """
              create table product (id integer primary key, stock integer not null);
              insert into product select generate_series(1, 100), %d;
              select earmark.add_column('product.stock', min => '0')"""
                  .formatted(AT_FIRST));
        });
  }

  public static Request take(int product) {
    return Request.of(Change.take(STOCK, product, 1));
  }

  /** Waits until so many units have left the table and nothing is held, and checks the books. */
  public static void assertSold(Database database, long units) {
    String books =
        """
        select sum(%d - stock) || ' sold, ' || (select count(*) from earmark.claim) || ' claims'
        from product"""
            .formatted(AT_FIRST);
    await()
        .untilAsserted(
            () -> assertThat(database.strings(books)).containsExactly(units + " sold, 0 claims"));
    try (Admin admin = Admin.connect(database.dataSource())) {
      assertThat(admin.verify().faults()).isEmpty();
    }
  }

  public static void assertFails(ErrorCode code, ThrowingCallable call) {
    assertThatThrownBy(call).isInstanceOf(EarmarkException.class).hasMessageStartingWith(code.id());
  }

  public static ConditionFactory await() {
    return Awaitility.await()
        .atMost(Duration.ofSeconds(60))
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(20))
        .pollInSameThread();
  }

  /** Makes a call on a thread of its own. */
  public static <T> CompletableFuture<T> inBackground(Callable<T> call) {
    CompletableFuture<T> result = new CompletableFuture<>();
    Thread thread =
        new Thread(
            () -> {
              try {
                result.complete(call.call());
              } catch (Exception | AssertionError e) {
                result.completeExceptionally(e);
              }
            });
    thread.setDaemon(true);
    thread.start();
    return result;
  }
}
