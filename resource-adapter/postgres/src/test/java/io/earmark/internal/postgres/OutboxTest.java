package io.earmark.internal.postgres;

import static io.earmark.EarmarkEvent.Type.EXPIRED;
import static io.earmark.EarmarkEvent.Type.REVOKED;
import static io.earmark.internal.postgres.Shop.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.Claimant;
import io.earmark.EarmarkEvent;
import io.earmark.ErrorCode;
import io.earmark.Subscription;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.outbox.Delivery;
import io.earmark.internal.outbox.EventStore;
import io.earmark.internal.outbox.Subscriber;
import io.earmark.internal.postgres.admin.Admin;
import io.earmark.internal.postgres.admin.Outbox;
import io.earmark.internal.postgres.admin.Outbox.Filter;
import io.earmark.internal.postgres.admin.Outbox.State;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.logging.Logger;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class OutboxTest {

  private static final UUID SUBJECT = UUID.fromString("00000000-0000-0000-0000-000000000007");
  private static final Subscription MAIL = Subscription.named("mail");
  private static final Subscription AUDIT = Subscription.named("audit");
  private static final Delivery DONE = new Delivery.Done();

  @RegisterExtension final Shop shop = new Shop();

  private final List<EarmarkEvent> heard = new CopyOnWriteArrayList<>();
  private EventStore store;
  private Outbox outbox;

  @BeforeEach
  void connect() {
    store = new PostgresEventStore(() -> Office.as(Office.RUNNER, shop.db), Settings.DEFAULT);
    outbox = shop.closing(Admin.connect(shop.db.dataSource())).outbox();
  }

  @Test
  void eachSubscriptionGetsEveryEventOfItsTypesUnderOneId() {
    store.attend(MAIL, true);
    store.attend(AUDIT.withTypes(REVOKED), true);

    publish("expired", 1);
    publish("revoked", 1);

    assertThat(entries()).containsExactly("1 mail pending", "2 audit pending", "2 mail pending");
    Instant time = Instant.parse("2020-01-01T00:00:00Z");
    assertThat(store.take(AUDIT))
        .contains(
            new EarmarkEvent(
                2, REVOKED, Claimant.LEASE, SUBJECT, "h1", time, "ann", "why", List.of(), 1));
    assertThat(store.take(AUDIT)).isEmpty();
  }

  @Test
  void earlierEventsAreKeptForTheFirstSubscriptionThatAsksForTheirType() {
    publish("expired", 1);
    publish("revoked", 1);
    assertThat(entries()).containsExactly("1 null unclaimed", "2 null unclaimed");

    store.attend(MAIL.withTypes(EXPIRED), true);
    store.attend(AUDIT, true);

    assertThat(entries()).containsExactly("1 mail pending", "2 audit pending");
  }

  @Test
  void anEventPublishedWhileTheFirstSubscribesStillReachesIt() throws SQLException {
    Connection batch = shop.open(publishing("expired", 1));
    store.attend(MAIL, true);
    batch.commit();

    store.attend(AUDIT, true);
    store.attend(MAIL, false);

    assertThat(entries()).containsExactly("1 mail pending");
  }

  @Test
  void onlyASubscriberThatStartsChangesTheTypes() {
    store.attend(MAIL, true);
    store.attend(MAIL.withTypes(REVOKED), true);
    store.attend(MAIL, false);

    assertThat(outbox.subscription("mail").types()).containsExactly(REVOKED);
  }

  @Test
  void serversWithOneSubscriptionShareItsEvents() {
    List<EarmarkEvent> elsewhere = new CopyOnWriteArrayList<>();
    CompletableFuture<Boolean> bothHaveOne = new CompletableFuture<>();
    for (List<EarmarkEvent> server : List.of(heard, elsewhere)) {
      subscribe(
          MAIL,
          event -> {
            server.add(event);
            bothHaveOne.join();
          });
    }

    publish("expired", 30);
    await().until(() -> !heard.isEmpty() && !elsewhere.isEmpty());
    bothHaveOne.complete(true);

    await().until(() -> outbox.subscription("mail").pending() == 0);
    heard.addAll(elsewhere);
    assertThat(heard.stream().map(EarmarkEvent::id).sorted())
        .isEqualTo(LongStream.rangeClosed(1, 30).boxed().toList());
  }

  @Test
  void anEventThatKeepsFailingIsParkedWithItsErrorAndCanBeRetried() {
    subscribe(
        MAIL.withConcurrency(1).withMaxAttempts(3).withRetryDelay(Duration.ofMillis(10)),
        event -> {
          heard.add(event);
          if (event.id() == 1 && heard.size() <= 4) {
            throw new IllegalStateException("wrapped", new Error("no\0ink " + event.attempt()));
          }
        });
    publish("expired", 2);

    await().until(() -> entries().equals(List.of("1 mail parked", "2 mail delivered")));
    assertThat(heard.stream().map(event -> event.id() + "#" + event.attempt()))
        .containsExactly("1#1", "2#1", "1#2", "1#3");
    assertThat(outbox.show(1).get(0).failure()).contains("wrapped", "no ink 3");
    assertThat(outbox.subscription("mail").parked()).isEqualTo(1);

    assertThat(outbox.retry(Filter.ALL, false)).isEqualTo(1);
    await().until(() -> entries().equals(List.of("1 mail delivered", "2 mail delivered")));
  }

  @Test
  void thePauseDoublesUpToAnHourAndHoldsUpNoOtherEvent() {
    Subscription slow = MAIL.withRetryDelay(Duration.ofMinutes(20));
    store.attend(slow, true);
    publish("expired", 1);

    for (int minutes : new int[] {20, 40, 60}) {
      letTimePass();
      store.settle(slow, store.take(slow).orElseThrow(), new Delivery.Failed("no"));
      Outbox.Entry entry = outbox.show(1).get(0);
      assertThat(Duration.between(entry.changedAt(), entry.due())).hasMinutes(minutes);
    }

    publish("expired", 1);
    assertThat(store.take(slow).orElseThrow().id()).isEqualTo(2);
    assertThat(store.take(slow)).isEmpty();
  }

  @Test
  void anEventWhoseServerDiedComesAgainAndIsParkedIfThatGoesOn() {
    Subscription twice = MAIL.withMaxAttempts(2);
    store.attend(twice, true);
    publish("expired", 1);
    EarmarkEvent first = store.take(twice).orElseThrow();
    assertThat(store.take(twice)).isEmpty();

    letTimePass();
    assertThat(store.take(twice).orElseThrow().attempt()).isEqualTo(2);
    store.settle(twice, first, new Delivery.Failed("too late to count"));
    assertThat(entries()).containsExactly("1 mail delivering");

    letTimePass();
    assertThat(store.take(twice)).isEmpty();
    assertThat(entries()).containsExactly("1 mail parked");
    assertThat(outbox.show(1).get(0).failure()).contains("deliveryTimeout");

    store.settle(twice, first, DONE);
    assertThat(entries()).containsExactly("1 mail delivered");
  }

  @Test
  void anEventThatIsParkedForLackOfAResultIsLogged() {
    Subscription once = MAIL.withMaxAttempts(1);
    store.attend(once, true);
    publish("expired", 1);
    assertThat(store.take(once)).isPresent();
    letTimePass();
    List<String> logged = new CopyOnWriteArrayList<>();
    Logger log = Logger.getLogger("io.earmark");
    log.setFilter(entry -> logged.add(entry.getMessage()));
    shop.closing(() -> log.setFilter(null));

    assertThat(store.take(once)).isEmpty();

    assertThat(logged).anyMatch(line -> line.contains("is parked (see earmark outbox show 1)"));
  }

  @Test
  void subscribersThatStopTogetherDoNotWaitInTurn() {
    CompletableFuture<Delivery> hung = new CompletableFuture<>();
    List<Subscriber> all = new ArrayList<>();
    for (int i = 0; i < 5; i++) {
      all.add(
          new Subscriber(
              store,
              Subscription.named("s" + i),
              event -> {
                heard.add(event);
                return hung.join();
              },
              Engine::runOnDaemon,
              Duration.ofSeconds(1)));
    }
    shop.closing(() -> hung.complete(DONE));
    all.forEach(Subscriber::start);
    publish("expired", 1);
    await().until(() -> heard.size() == all.size());

    long start = System.nanoTime();
    Subscriber.closeAll(all);

    assertThat(Duration.ofNanos(System.nanoTime() - start)).isLessThan(Duration.ofSeconds(4));
  }

  @Test
  void anAttemptThatNeverReachedTheListenerDoesNotCount() {
    store.attend(MAIL, true);
    publish("expired", 1);

    store.settle(MAIL, store.take(MAIL).orElseThrow(), new Delivery.Declined("stopping"));

    assertThat(store.take(MAIL).orElseThrow().attempt()).isEqualTo(1);
  }

  @Test
  void aSubscriberWaitsForItsSchema() {
    shop.db.execute("alter table earmark.installation rename to away");
    assertFails(() -> store.take(MAIL), ErrorCode.WRONG_SCHEMA, "earmark init");
    subscribe(MAIL, heard::add);

    shop.db.execute("alter table earmark.away rename to installation");
    publish("expired", 1);

    await().until(() -> heard.size() == 1);
  }

  @Test
  void retentionPurgesOnlyWhatNoSubscriptionWaitsFor() {
    Subscription once = MAIL.withTypes(EXPIRED).withMaxAttempts(1);
    store.attend(once, true);
    publish("expired", 4);
    publish("revoked", 1);
    store.settle(once, store.take(once).orElseThrow(), DONE);
    store.settle(once, store.take(once).orElseThrow(), new Delivery.Failed("no"));
    outbox.discard(new Filter(3L, null, null, null, null), false);

    shop.db.execute("update earmark.event set changed_at = now() - interval '31 days'");
    publish("revoked", 1);

    await().until(() -> entries().size() == 3);
    assertThat(entries()).containsExactly("2 mail parked", "4 mail pending", "6 null unclaimed");
  }

  @Test
  void anOperatorPicksEventsByAFilterAndMayRehearse() {
    store.attend(MAIL, true);
    store.attend(AUDIT, true);
    publish("expired", 2);
    publish("revoked", 2);
    Filter one = new Filter(null, "mail", State.PENDING, REVOKED, "h2");

    assertThat(outbox.discard(Filter.ALL, true)).isEqualTo(8);
    assertThat(outbox.discard(one, false)).isEqualTo(1);

    assertThat(entries()).filteredOn(e -> !e.endsWith("pending")).containsOnly("4 mail discarded");
    assertFails(() -> outbox.show(5), ErrorCode.UNKNOWN_NAME, "5");
  }

  @Test
  void aSubscriptionRemovedWhileABatchPublishesLeavesNothingBehind() throws SQLException {
    store.attend(MAIL, true);
    store.attend(AUDIT, true);
    publish("expired", 1);
    Connection batch = shop.open(publishing("expired", 1));

    CompletableFuture<Long> dropped = Shop.inBackground(() -> outbox.unsubscribe("mail"));
    shop.awaitLockWait();
    batch.commit();

    assertThat(dropped.join()).isEqualTo(2);
    assertThat(entries()).containsExactly("1 audit pending", "2 audit pending");
    assertThat(outbox.subscriptions()).extracting(Outbox.Summary::name).containsExactly("audit");
    assertFails(() -> outbox.unsubscribe("mail"), ErrorCode.UNKNOWN_NAME, "mail");
  }

  private void subscribe(Subscription subscription, Consumer<EarmarkEvent> listener) {
    shop.closing(
            new Subscriber(
                store,
                subscription,
                event -> {
                  listener.accept(event);
                  return DONE;
                },
                Engine::runOnDaemon,
                Duration.ofSeconds(10)))
        .start();
  }

  private void letTimePass() {
    shop.db.execute("update earmark.event set due = now() where due is not null");
  }

  private List<String> entries() {
    List<String> all = new ArrayList<>();
    outbox.list(
        Filter.ALL,
        100,
        e -> all.add(e.event().id() + " " + e.subscription() + " " + e.state().label()));
    return all;
  }

  private void publish(String type, int count) {
    shop.db.execute(publishing(type, count));
  }

  private static String publishing(String type, int count) {
    return """
        select earmark.publish(
          array_agg('%s'::text), array_agg('lease'::text), array_agg('%s'::uuid), array_agg('h' || n),
          array_agg('2020-01-01 00:00Z'::timestamptz), array_agg('ann'::text), array_agg('why'::text))
        from generate_series(1, %d) n"""
        .formatted(type, SUBJECT, count);
  }
}
