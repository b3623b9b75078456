package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.HOUR;
import static io.earmark.internal.postgres.Shop.STOCK;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.commit;
import static io.earmark.internal.postgres.Shop.inBackground;
import static io.earmark.internal.postgres.Shop.take;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.Caller;
import io.earmark.ErrorCode;
import io.earmark.LeaseHandle;
import io.earmark.Leases;
import io.earmark.QuotaHandle;
import io.earmark.Quotas;
import io.earmark.Range;
import io.earmark.Reservation;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class PolicyTest {
  private static final Caller ANN = Caller.of("ann", "customers");

  @RegisterExtension final Shop shop = new Shop();

  @BeforeEach
  void stock() {
    shop.stock("A", 100);
    shop.stock("B", 100);
  }

  private void policy(String name, String settings) {
    shop.db.execute(
        "insert into earmark.policy (name, kinds, roles) values ('%1$s', '{}', '{}'); update earmark.policy set %2$s where name = '%1$s'"
            .formatted(name, settings));
  }

  private QuotaHandle quota(Caller caller, String code, long take) {
    return shop.engine
        .quotas(caller)
        .grant(HOUR.heldBy("cart " + UUID.randomUUID()), Range.take(STOCK, code, take));
  }

  @Test
  void onceThereIsAPolicyOnlyWhatOneAllowsIsGranted() {
    quota(Caller.of("bob"), "A", 1);
    policy("carts", "group_name = 'customers', kinds = '{quota}', target = 'product'");
    policy("prices", "principal = 'bob', kinds = '{value-use}', target = 'product.name'");
    Leases bobs = shop.engine.leases(Caller.of("bob"));

    quota(ANN, "A", 1);
    assertFails(
        () -> quota(Caller.of("bob"), "A", 1),
        ErrorCode.NOT_PERMITTED,
        "No policy lets bob have a quota on product.stock",
        "Policy carts is for group customers");
    assertFails(() -> shop.quota("A", 1), ErrorCode.NOT_PERMITTED, "an anonymous caller");
    assertFails(() -> shop.engine.leases(ANN).grant(HOUR), ErrorCode.NOT_PERMITTED, "hold a lease");
    assertFails(() -> bobs.grant(HOUR, Reservation.valueUse(STOCK, "A")), ErrorCode.NOT_PERMITTED);
    assertFails(
        () -> bobs.grant(HOUR, Reservation.slot("product", "true")), ErrorCode.NOT_PERMITTED);
    assertThat(shop.db.number("select count(*) from earmark.guarded_table")).isZero();
    bobs.grant(HOUR, Reservation.valueUse("product.name", "A"));
    shop.engine.submit(take("A", 1)).orThrow();
  }

  @Test
  void anAmountLimitsAllOfAPrincipalsQuotasAndLeasesOnAnItemTogether() {
    policy("fair", "kinds = '{quota,escrow}', max_amount = 4");
    QuotaHandle cart = quota(ANN, "A", 2);
    LeaseHandle lease = shop.engine.leases(ANN).grant(HOUR, Reservation.escrow(STOCK, "A", 2));
    Branch drawing = shop.using(lease);
    drawing.submit(take("A", 2)).orThrow();

    assertFails(
        () -> quota(ANN, "A", 1),
        ErrorCode.NOT_PERMITTED,
        "Policy fair allows 4 of an item in all, and this would make 5");
    assertFails(
        () -> shop.quotas().resize(cart, Range.take(STOCK, "A", 3)),
        ErrorCode.NOT_PERMITTED,
        "ann");
    LeaseHandle friends =
        shop.engine.leases(Caller.of("bob")).grant(HOUR, Reservation.escrow(STOCK, "A", 4));
    assertFails(
        () -> shop.leases().handOver(friends, lease, Range.take(STOCK, "A", 1), null),
        ErrorCode.NOT_PERMITTED);
    quota(ANN, "B", 4);
    commit(drawing);
    quota(ANN, "A", 2);
  }

  @Test
  void aLimitHoldsAgainstRequestsSentAtOnceToTwoServers() {
    policy("fair", "kinds = '{quota,value-change}', max_amount = 5, max_count = 3");
    shop.db.execute(
        "insert into product select 'S' || n, '', 1 from generate_series(0, 19) n; select earmark.add_table('product')");
    List<Engine> servers = List.of(shop.engine, shop.server(Settings.DEFAULT));

    IntStream.range(0, 40)
        .mapToObj(
            n ->
                inBackground(
                    () ->
                        n < 20
                            ? servers.get(n % 2).quotas(ANN).grant(HOUR, Range.take(STOCK, "A", 1))
                            : servers
                                .get(n % 2)
                                .leases(ANN)
                                .grant(
                                    HOUR, Reservation.valueChange("product.name", "S" + (n - 20)))))
        .toList()
        .forEach(asked -> asked.handle((granted, refused) -> granted).join());

    assertThat(shop.available("A")).isEqualTo(95);
    assertThat(shop.db.number("select count(*) from earmark.row_claim")).isEqualTo(3);
  }

  @Test
  void aDurationCountsFromTheGrantAndForEachReservation() {
    policy("short", "kinds = '{escrow,quota}', max_duration = '2h'");
    policy("long", "kinds = '{value-use}', max_duration = '1 day'");
    Leases leases = shop.engine.leases(ANN);
    LeaseHandle lease =
        leases.grant(
            HOUR, Reservation.escrow(STOCK, "A", 1), Reservation.valueUse("product.name", "A"));
    QuotaHandle cart = quota(ANN, "A", 1);
    shop.db.execute("update earmark.promise set granted_at = granted_at - interval '30 min'");

    leases.renew(lease, Duration.ofMinutes(80));
    assertFails(
        () -> leases.renew(lease, Duration.ofMinutes(100)),
        ErrorCode.NOT_PERMITTED,
        "Policy short allows 2h from the grant");
    assertFails(() -> shop.quotas().extend(cart, Duration.ofMinutes(100)), ErrorCode.NOT_PERMITTED);
    leases.cancel(leases.reservations(lease).get(0).id());
    leases.renew(lease, Duration.ofHours(8));

    assertFails(
        () -> leases.reserve(lease, Reservation.escrow(STOCK, "A", 1)),
        ErrorCode.NOT_PERMITTED,
        "2h");
    assertFails(() -> leases.renew(lease, Duration.ofDays(2)), ErrorCode.NOT_PERMITTED);
  }

  @Test
  void whoMayAssumeARoleIsAPolicy() {
    shop.begin().assume("owner", Caller.ANONYMOUS);
    policy("office", "group_name = 'staff', roles = '{owner}'");

    assertFails(
        () -> shop.begin().assume("owner", ANN),
        ErrorCode.NOT_PERMITTED,
        "No policy lets ann assume the role owner");
    assertFails(
        () -> shop.begin().assume("ownr", ANN), ErrorCode.UNKNOWN_NAME, "Did you mean owner?");
    shop.begin().assume("owner", Caller.of("eve", "staff"));
  }

  @Test
  void anonymousTransactionsThatBeginQuotasDoNotShareOneLimit() {
    policy("carts", "kinds = '{quota}', max_amount = 4");
    Quotas first = shop.begin().quotas(Caller.ANONYMOUS);
    first.begin(Range.take(STOCK, "A", 4));

    shop.begin().quotas(Caller.ANONYMOUS).begin(Range.take(STOCK, "A", 4));

    assertFails(() -> first.begin(Range.take(STOCK, "A", 1)), ErrorCode.NOT_PERMITTED);
  }
}
