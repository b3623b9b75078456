package io.earmark.cli;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class OutboxTest {

  @RegisterExtension final Shop shop = new Shop();

  /** Event 1 has been delivered to the mailer, 2 waits for it, and 3 and 4 are parked. */
  @BeforeEach
  void publish() {
    shop.db.execute(
        """
        select earmark.attend('mailer', '{expired}', true);
        select earmark.publish('{expired}', '{quota}', array[gen_random_uuid()], array['cart-' || i],
                               array[now()], '{null}', '{null}') from generate_series(1, 4) i;
        update earmark.event set state = 'delivered', due = null where id = 1;
        update earmark.event set state = 'parked', due = null, attempts = 5, failure = 'no mail' where id > 2""");
  }

  @Test
  void parkedEventsAreListedFirstNotedByVerifyAndRetried() {
    assertThat(shop.json("outbox list").each("id")).containsExactly("3", "4", "2");
    assertThat(shop.json("outbox list --all --limit 2").each("id")).containsExactly("1", "2");
    assertThat(shop.json("outbox list --holder cart-4").each("id")).containsExactly("4");
    assertThat(
            shop.json("outbox show 3")
                .rows("deliveries", "subscription", "state", "attempts", "failure"))
        .containsExactly("mailer parked 5 no mail");
    assertThat(shop.run("verify").succeeds().err()).contains("2 event(s) are parked");
    shop.run("outbox list --subscription mailr").fails(2, "EM-214", "Did you mean mailer?");
    shop.run("outbox retry 9").fails(2, "EM-214");
    shop.run("outbox retry").fails(2, "--state parked");

    assertThat(shop.json("outbox retry --state parked --dry-run").text("events")).isEqualTo("2");
    assertThat(shop.json("outbox retry 3").fields("id", "events")).isEqualTo("3 1");
    assertThat(shop.json("outbox retry --state parked").text("events")).isEqualTo("1");
    assertThat(shop.json("outbox retry 1").text("outcome")).isEqualTo("already_done");

    assertThat(shop.json("outbox subscriptions").each("pending")).containsExactly("3");
    assertThat(shop.run("verify").succeeds().err()).isEmpty();
  }

  @Test
  void discardingAndUnsubscribingAskFirst() {
    shop.run("outbox discard --state parked").fails(2, "2 event(s)", "--yes");
    assertThat(shop.json("outbox discard 3 --dry-run --yes").text("outcome")).isEqualTo("dry_run");
    shop.answering("y\n", "outbox discard 3").succeeds();
    assertThat(shop.json("outbox discard 3").text("outcome")).isEqualTo("already_done");
    assertThat(shop.json("outbox list").each("id")).containsExactly("4", "2");

    shop.run("outbox unsubscribe mailer").fails(2, "2 event(s)", "--yes");
    assertThat(shop.json("outbox unsubscribe mailer --dry-run").text("outcome"))
        .isEqualTo("dry_run");
    assertThat(shop.json("outbox unsubscribe mailer --yes").text("events")).isEqualTo("2");
    assertThat(shop.json("outbox subscriptions").json()).isEmpty();
  }
}
