package io.earmark.container.inside;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.SQLException;
import java.util.UUID;
import org.junit.jupiter.api.Test;

/** Quotas, leases and their events, where the container has a part in them. */
class PromisesIT extends InsideLiberty {

  @Test
  void anEventComesAgainUntilTheBeansTransactionCommits() throws Exception {
    String code = product(10);

    UUID subject = publish(code, "mark,vote no,restock");

    eventually(() -> assertThat(fate(subject)).startsWith("delivered after 3"));
    assertThat(attemptsRecorded(subject)).isEqualTo("3");
    assertStock(code, 11);
  }

  @Test
  void anEventThatKeepsFailingIsParkedWithTheBeansErrorWhileOthersGoOn() throws Exception {
    UUID failing = publish("ann", "throw");
    UUID other = publish("bob", "commit");

    eventually(() -> assertThat(fate(failing)).startsWith("parked after 3").contains("out of ink"));
    eventually(() -> assertThat(fate(other)).startsWith("delivered after 1"));
    assertThat(attemptsRecorded(failing)).isNull();
  }

  private UUID publish(String holder, String plan) throws SQLException {
    UUID subject = UUID.randomUUID();
    outside.run(
        "select earmark.publish('{revoked}', '{lease}', array[?], array[?::text], array[now()], '{x}', array[?::text])",
        subject,
        holder,
        plan);
    return subject;
  }

  private String fate(UUID subject) throws SQLException {
    return outside.run(
        "select concat(state, ' after ', attempts, ': ', failure) from earmark.event where subject = ?",
        subject);
  }

  private String attemptsRecorded(UUID subject) throws SQLException {
    return outside.run(
        "select string_agg(attempt::text, ',') from heard where subject = ?", subject);
  }
}
