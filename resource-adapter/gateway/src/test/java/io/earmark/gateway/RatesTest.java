package io.earmark.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RatesTest {

  private final Rates rates = new Rates();

  private long admitted(String principal, long seconds) {
    return IntStream.range(0, 1000)
        .filter(unused -> rates.admits(principal, TimeUnit.SECONDS.toNanos(seconds)))
        .count();
  }

  @Test
  void eachPrincipalHasABurstAndThenASteadyRate() {
    assertThat(admitted("ann", 0)).isEqualTo(500);
    assertThat(admitted("bob", 0)).isEqualTo(500);
    assertThat(admitted("ann", 1)).isEqualTo(50);
    assertThat(admitted("ann", 1000)).isEqualTo(500);
  }
}
