package io.earmark.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.bench.Meter.Reading;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** What is counted and reported, on a clock that each read and write moves by 10. */
class HostTest {

  private static final Script SCRIPT =
      new Script(
          List.of(
              new Script.Step(1, Duration.ZERO, true, Duration.ZERO),
              new Script.Step(2, Duration.ZERO, false, Duration.ZERO)));

  private final List<String> calls = new ArrayList<>();
  private long now;

  @Test
  void anAbortedScriptIsTriedAgainAndItsWritesCountOnce() throws Exception {
    Meter meter = new Meter(() -> now, 0, 100);

    assertThat(new Host(new Stub("abort"), meter).run(SCRIPT)).isTrue();
    assertThat(String.join(" ", calls)).isEqualTo("r1 w1=6 r2 r1 w1=6 r2 commit");
    assertThat(meter.reading()).isEqualTo(new Reading(1, 1, 60));
    assertThat(meter.writes(1)).isOne();
    assertThat(meter.writes(2)).isZero();
  }

  @Test
  void onlyWhatFallsWithinTheWindowIsMeasured() throws Exception {
    Meter meter = new Meter(() -> now, 65, 75);
    Host host = new Host(new Stub("abort"), meter);

    assertThat(host.run(SCRIPT)).isTrue();
    assertThat(host.run(SCRIPT)).isFalse();
    assertThat(meter.reading()).isEqualTo(new Reading(0, 0, 10));
    assertThat(meter.writes(1)).isOne();
  }

  @Test
  void anyOtherFailureEndsTheRun() {
    Host host = new Host(new Stub("disk full"), new Meter(() -> now, 0, 100));

    assertThatThrownBy(() -> host.run(SCRIPT)).hasMessage("disk full");
  }

  @Test
  void theRatioIsToTheFasterLockingAndNoCommitsDivideAsOne() {
    Map<Protocol, Reading> readings = new EnumMap<>(Protocol.class);
    readings.put(Protocol.EARMARK, new Reading(30, 60, 90_000_000));
    readings.put(Protocol.LOCKING, new Reading(0, 7, 8_000_000));
    readings.put(Protocol.LOCKING_FOR_UPDATE, new Reading(20, 10, 0));

    assertThat(Format.CSV.render(new Cell(50, 0.25, Duration.ofSeconds(10)).report(readings)))
        .endsWith(
            """
            earmark,50,0.25,30,3.00,2.00,3,1.50
            locking,50,0.25,0,0.00,7.00,8,0.00
            locking-for-update,50,0.25,20,2.00,0.50,0,1.00\
            """);
  }

  /** Its first commit fails. */
  private final class Stub implements Session {
    private final String failure;
    private boolean failed;

    Stub(String failure) {
      this.failure = failure;
    }

    @Override
    public void begin() {}

    @Override
    public long read(int row, boolean toWrite) {
      calls.add("r" + row);
      now += 10;
      return 5;
    }

    @Override
    public void write(int row, long value) {
      calls.add("w" + row + "=" + value);
      now += 10;
    }

    @Override
    public void commit() throws SQLException {
      if (!failed) {
        failed = true;
        throw new SQLException(failure);
      }
      calls.add("commit");
    }

    @Override
    public void rollback() {}

    @Override
    public boolean isAbort(Exception e) {
      return "abort".equals(e.getMessage());
    }
  }
}
