package io.earmark.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.testkit.Postgres;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Runs the benchmark small. How fast anything is does not matter here. */
@Timeout(120)
class MultiversionTest {

  private static final Script WRITE_SEVEN =
      new Script(List.of(new Script.Step(7, Duration.ZERO, true, Duration.ZERO)));

  @Test
  void everyContenderRunsIsAuditedAndIsSetBesideLocking() throws Exception {
    StringWriter err = new StringWriter();
    Multiversion benchmark =
        Bench.commandLine()
            .setErr(new PrintWriter(err))
            .parseArgs(
                "multiversion --clients 5 --seconds 1 --warm-up-seconds 0 --time-scale 0.01"
                    .split(" "))
            .subcommand()
            .commandSpec()
            .commandLine()
            .getCommand();

    assertThat(Format.CSV.render(benchmark.measure(Postgres.shared())))
        .matches(
            """
            contender,clients,writeProbability,commits,perSecond,abortsPerCommit,waitMsPerCommit,timesLocking
            earmark,5,0.25,FIGURES
            earmark-for-update,5,0.25,FIGURES
            locking,5,0.25,FIGURES
            locking-for-update,5,0.25,FIGURES
            serializable,5,0.25,FIGURES\
            """
                .replace("FIGURES", "\\d+,N,N,\\d+,N")
                .replace("N", "\\d+\\.\\d+"));
    assertThat(err.toString()).containsSubsequence("fsync off", "The books balance");
  }

  @Test
  void ofTwoThatReadARowAndThenWriteItOneAbortsAndItsRetryCounts() throws Exception {
    try (Narayana narayana = Narayana.start();
        Counters counters = new Counters(Postgres.shared(), narayana)) {
      for (Protocol protocol :
          List.of(
              Protocol.EARMARK, Protocol.EARMARK_TWO, Protocol.LOCKING, Protocol.SERIALIZABLE)) {
        Meter meter = new Meter(() -> 0, 0, 1);
        CyclicBarrier bothHaveRead = new CyclicBarrier(2);
        CyclicBarrier oneHasCommitted = new CyclicBarrier(2);
        AtomicInteger aborts = new AtomicInteger();
        try (Crowd crowd = new Crowd()) {
          for (Session session : counters.open(protocol, 2)) {
            crowd.add(
                () -> {
                  boolean won = race(session, bothHaveRead);
                  oneHasCommitted.await(30, TimeUnit.SECONDS);
                  if (won) {
                    meter.committed(WRITE_SEVEN);
                  } else {
                    aborts.incrementAndGet();
                    new Host(session, meter).run(WRITE_SEVEN);
                  }
                  return false;
                });
          }
          crowd.await(Duration.ofMinutes(1));
        }

        assertThat(aborts).as("aborts under %s", protocol).hasValue(1);
        counters.audit(protocol, meter);
        meter.committed(WRITE_SEVEN);
        assertThatThrownBy(() -> counters.audit(protocol, meter))
            .hasMessage(
                "The books do not balance: 2 writes of row 7 by %s instead of 3.", protocol);
      }
    }
  }

  private static boolean race(Session session, CyclicBarrier bothHaveRead) throws Exception {
    session.begin();
    try {
      long seen = session.read(7, true);
      bothHaveRead.await(30, TimeUnit.SECONDS);
      session.write(7, seen + 1);
      session.commit();
      return true;
    } catch (Exception e) {
      if (!session.isAbort(e)) {
        throw e;
      }
      return false;
    } finally {
      session.rollback();
    }
  }
}
