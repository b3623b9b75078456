package io.earmark.container.crash;

import static io.earmark.container.crash.WiredMarketplace.SAMPLE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.container.Visitor;
import io.earmark.internal.postgres.Schema;
import io.earmark.internal.postgres.admin.Admin;
import io.earmark.testkit.Database;
import io.earmark.testkit.Point;
import io.earmark.testkit.Postgres;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/**
 * The marketplace sample on two Liberty servers. The partner's is killed after prepare, and the
 * shop's goes on with the same rows until it returns.
 */
class MarketplaceIT {

  private static final String PLAIN_RISE = "POST plain/repricings?category=kitchen&percent=50";
  private static final String LOCK_NOT_AVAILABLE = "55P03";

  private static Database database;
  private static WiredMarketplace partner;
  private static WiredMarketplace shop;
  private static Visitor buyer;

  @BeforeAll
  static void startBothServers() throws Exception {
    database = Postgres.shared().createDatabase();
    Schema.install(database.dataSource());
    database.execute(Files.readString(SAMPLE.resolve("schema.sql")));
    database.execute(Files.readString(SAMPLE.resolve("stall.sql")));
    database.execute("create table plain_listing as select * from listing");
    partner = new WiredMarketplace("marketplace-partner", database);
    shop = new WiredMarketplace("marketplace-shop", database);
    buyer = shop.client;
    CompletableFuture<Void> starting = CompletableFuture.runAsync(partner::start);
    shop.start();
    starting.join();
  }

  @AfterAll
  static void stopBothServers() {
    partner.close();
    shop.close();
  }

  @Test
  void theShopGoesOnWherePlainXaBlocksAndRecoveryLeavesTheRightRows() throws Exception {
    thePartnerChangesWholeCategories();
    thePartnerDiesInDoubt();

    theShopShowsWhatItKnows();
    theShopSellsWhatIsOnOfferInEveryOutcome();
    theShopRepricesRowsInDoubt();
    buyer.gets(409, PLAIN_RISE).isEqualTo(LOCK_NOT_AVAILABLE);

    partner.start();

    await().atMost(Duration.ofSeconds(90)).until(() -> unfinished() == 0);
    onlyWhatWasLoggedAsCommittedHasHappened();
    buyer.gets(200, PLAIN_RISE).isEqualTo("3");
    assertThat(database.strings("select price from plain_listing where code = 'MUG'"))
        .containsExactly("12.00");
  }

  @Test
  void aRequestThatMakesNoSenseIsTurnedAway() throws Exception {
    buyer.gets(400, sale("none", "MUG", 0, "10")).contains("quantity");
    buyer.gets(400, "GET shop/sales").contains("reference");
    buyer.gets(409, sale("none", "VASE", 1, "10")).contains("not on offer");
    buyer.gets(409, "POST shop/prices?code=MUG&price=0").contains("listing_price_check");
    buyer.gets(404, "DELETE shop/listings");
    buyer.gets(403, "GET shop/listings", "Origin", "null");
    buyer.gets(200, "GET shop/sales?reference=none").isEqualToIgnoringNewLines("[]");
  }

  private static void thePartnerChangesWholeCategories() throws Exception {
    String rise = "POST partner/repricings?reference=rise&category=home&percent=10";
    partner.client.gets(200, rise).contains("{\"low\":1,\"high\":1}");
    partner.client.gets(400, rise).contains("already");
  }

  /** Recovery will commit the discount, here and on plain XA, and roll the other two back. */
  private static void thePartnerDiesInDoubt() {
    String discount = "repricings?reference=discount&category=kitchen&percent=-20";
    partner.postUpTo(Point.AFTER_DECISION, "partner/" + discount);
    partner.postUpTo(Point.AFTER_DECISION, "plain/" + discount);
    // It finds the cup only if the discount commits.
    partner.postUpTo(
        Point.BEFORE_DECISION, "partner/withdrawals?reference=cheap&category=kitchen&below=5");
    // As the README does it, with no tripwire.
    String stall = "POST partner/repricings?reference=stall&category=garden&percent=-20";
    WiredServer.sendUntil(
        () -> partner.client.gets(200, stall).actual(),
        () -> Optional.of(inDoubt()).filter(branches -> branches == 3));

    partner.kill();

    assertThat(listings())
        .containsExactly(
            "CUP 5.00 10", "JUG 30.00 5", "LAMP 44.00 2", "MUG 10.00 20", "RAKE 25.00 4");
  }

  private static void theShopShowsWhatItKnows() throws Exception {
    buyer
        .gets(200, "GET shop/listings")
        .isEqualToIgnoringNewLines("[{\"code\":\"LAMP\",\"price\":44.00,\"stock\":2}]");
    buyer
        .gets(200, "GET shop/possibilities")
        .containsPattern("\"CUP\",\"price\":4.00,\"stock\":10,\"if\":\"[-\\w]+ and not [-\\w]+\"")
        .containsPattern("\"MUG\",\"price\":8.00,\"stock\":20,\"if\":\"[-\\w]+\"")
        .containsPattern("\"MUG\",\"price\":10.00,\"stock\":20,\"if\":\"not [-\\w]+\"")
        .contains("{\"code\":\"LAMP\",\"price\":44.00,\"stock\":2}");
  }

  private static void theShopSellsWhatIsOnOfferInEveryOutcome() throws Exception {
    buyer.gets(200, sale("mugs", "MUG", 3, "10"));
    fourBuyersAtOnceGetTheFourRakes();
    buyer.gets(409, sale("mugs", "MUG", 3, "10")).contains("primary key");
    buyer.gets(423, sale("if-discounted", "MUG", 1, "9"));
    buyer.gets(423, sale("unless-withdrawn", "CUP", 1, "5"));

    buyer.gets(423, "GET shop/sales?reference=mugs").contains("EM-114");
    buyer.gets(200, "GET shop/takings").contains("{\"low\":104.00,\"high\":130.00}");
  }

  private static void fourBuyersAtOnceGetTheFourRakes() throws Exception {
    List<FutureTask<?>> crowd = new ArrayList<>();
    for (String reference : List.of("ann", "bob", "cy", "di")) {
      crowd.add(new FutureTask<>(() -> buyer.gets(200, sale(reference, "RAKE", 1, "25"))));
    }
    crowd.forEach(purchase -> new Thread(purchase).start());
    for (FutureTask<?> purchase : crowd) {
      purchase.get();
    }
    buyer.gets(409, sale("late", "RAKE", 1, "25")).contains("not on offer");
  }

  private static void theShopRepricesRowsInDoubt() throws Exception {
    buyer.gets(200, "POST shop/prices?code=CUP&price=6").contains("{\"low\":0,\"high\":1}");
    buyer.gets(200, "POST shop/prices?code=JUG&price=27").contains("{\"low\":1,\"high\":1}");
    buyer.gets(200, sale("jugs", "JUG", 2, "27"));

    buyer.gets(200, "GET shop/listings").contains("\"JUG\",\"price\":27.00,\"stock\":3");
    buyer.gets(200, "GET shop/sales?reference=jugs").contains("\"amount\":54.00");
    assertThat(inDoubt()).isEqualTo(3);
  }

  private static void onlyWhatWasLoggedAsCommittedHasHappened() throws Exception {
    assertThat(listings())
        .containsExactly(
            "CUP 6.00 10", "JUG 27.00 3", "LAMP 44.00 2", "MUG 8.00 17", "RAKE 25.00 0");
    assertThat(
            database.strings(
                "select code || ' ' || sum(amount) from sale group by code order by 1"))
        .containsExactly("JUG 54.00", "MUG 24.00", "RAKE 100.00");
    assertThat(database.strings("select reference from journal order by 1"))
        .containsExactly("discount", "rise");
    buyer.gets(200, "GET shop/sales?reference=mugs").contains("\"amount\":24.00");
    buyer.gets(200, "GET shop/takings").contains("{\"low\":178.00,\"high\":178.00}");
    try (Admin admin = Admin.connect(database.dataSource())) {
      assertThat(admin.verify().faults()).isEmpty();
    }
  }

  private static String sale(String reference, String code, int quantity, String limit) {
    return "POST shop/sales?reference=%s&code=%s&quantity=%d&limit=%s"
        .formatted(reference, code, quantity, limit);
  }

  /** As plain SQL sees them. */
  private static List<String> listings() {
    return database.strings("select concat_ws(' ', code, price, stock) from listing order by code");
  }

  private static long inDoubt() {
    return database.number("select count(*) from earmark.owner where state = 'prepared'");
  }

  /** Branches in doubt, Earmark's and PostgreSQL's, and versions that have yet to terminate. */
  private static long unfinished() {
    return inDoubt()
        + database.number("select count(*) from earmark.bi_version")
        + database.number(
            "select count(*) from pg_prepared_xacts where database = current_database()");
  }
}
