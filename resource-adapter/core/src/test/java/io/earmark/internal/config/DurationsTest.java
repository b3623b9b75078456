package io.earmark.internal.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DurationsTest {

  @ParameterizedTest
  @CsvSource({
    "500ms, PT0.5S, 500ms",
    "90s, PT1M30S, 1m30s",
    "1H30m, PT1H30M, 1h30m",
    "7d, PT168H, 7d",
    "1m5ms, PT1M0.005S, 1m5ms",
    "pt10m, PT10M, 10m",
    "0s, PT0S, 0s"
  })
  void durationsReadAsPeopleWriteThem(String text, Duration duration, String written) {
    assertThat(Durations.parse(text)).isEqualTo(duration);
    assertThat(Durations.format(duration)).isEqualTo(written);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "10", "-5s", "PT-5S", "1.5h", "30m1h", "99999d", "99999999999999999999s"})
  void anythingElseIsRefusedByName(String text) {
    assertThatThrownBy(() -> Durations.parse(text))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("'" + text + "'");
  }
}
