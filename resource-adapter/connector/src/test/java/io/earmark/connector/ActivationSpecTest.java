package io.earmark.connector;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.EarmarkEvent;
import io.earmark.Subscription;
import jakarta.resource.spi.InvalidPropertyException;
import java.time.Duration;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ActivationSpecTest {

  private final EarmarkActivationSpec spec = new EarmarkActivationSpec();

  @Test
  void eachPropertyReachesTheSubscription() throws InvalidPropertyException {
    spec.setSubscription(" mail ");
    assertThat(spec.parsed()).isEqualTo(Subscription.named("mail"));

    spec.setTypes("Expired, revoked");
    spec.setConcurrency("3");
    spec.setMaxAttempts("4");
    spec.setRetryDelay("5s");
    spec.setDeliveryTimeout("PT6M");

    assertThat(spec.parsed())
        .isEqualTo(
            new Subscription(
                "mail",
                Set.of(EarmarkEvent.Type.EXPIRED, EarmarkEvent.Type.REVOKED),
                3,
                4,
                Duration.ofSeconds(5),
                Duration.ofMinutes(6)));
  }

  @ParameterizedTest
  @CsvSource(
      textBlock =
          """
          Subscription,    '',         activation property subscription
          Subscription,    two words,  two words
          Types,           expire,     is not expired
          Types,           'expired,', types
          Concurrency,     0,          concurrency is 0
          Concurrency,     many,       concurrency
          MaxAttempts,     1001,       from 1 to 1000
          RetryDelay,      soon,       not a duration
          RetryDelay,      2h,         retryDelay
          DeliveryTimeout, 10ms,       from 1s to 1d
          """)
  void aBadPropertyIsRefusedWithItsCause(String property, String value, String words)
      throws ReflectiveOperationException {
    spec.setSubscription("mail");
    EarmarkActivationSpec.class.getMethod("set" + property, String.class).invoke(spec, value);

    assertThatThrownBy(spec::validate)
        .isInstanceOf(InvalidPropertyException.class)
        .hasMessageContainingAll("EM-304", words);
  }
}
