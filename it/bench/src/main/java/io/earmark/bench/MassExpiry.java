package io.earmark.bench;

import io.earmark.bench.Contender.Order;
import io.earmark.testkit.Postgres;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Takes while many quotas on one item expire together, against takes just before. */
@Command(
    name = "mass-expiry",
    headerHeading =
        "Example: earmark-bench mass-expiry --quotas 100000 --expire-after-seconds 90%n%n",
    header = "Takes while many quotas on one item expire together, against just before.",
    description = {
      "Eight clients take from an item each, and two from the item that has the quotas. They are"
          + " measured up to the moment at which all the quotas expire, and from then until the last"
          + " has been cleared away. The cost is the throughput before over the throughput then.",
      ""
    })
final class MassExpiry extends ClaimBenchmark {

  private static final int OTHER_CLIENTS = 8;
  private static final int HOT_CLIENTS = 2;
  private static final Duration CLEARING_WAIT = Duration.ofMinutes(10);
  private static final int POLL_MS = 250;

  @Option(
      names = "--quotas",
      paramLabel = "N",
      description = "Quotas, 1 to " + OpenQuotas.MAX_QUOTAS + ". Default: ${DEFAULT-VALUE}.")
  int quotas = 100_000;

  @Option(
      names = "--expire-after-seconds",
      paramLabel = "N",
      description =
          "From the first grant to the expiry, which must leave time for the grants, the warm-up"
              + " and the measurement. Default: ${DEFAULT-VALUE}.")
  int expireAfterSeconds = 90;

  @Override
  String subject() {
    within(
        "--expire-after-seconds", expireAfterSeconds, warmUpSeconds + seconds + 1, 3 * MAX_SECONDS);
    return within("--quotas", quotas, 1, OpenQuotas.MAX_QUOTAS) + " quotas";
  }

  @Override
  List<Row> measure(Postgres postgres, Narayana narayana) throws Exception {
    try (Stockroom room = new Stockroom(postgres, narayana, 1 + OTHER_CLIENTS);
        Crowd clients = new Crowd()) {
      long began = System.nanoTime();
      long expiry = began + Duration.ofSeconds(expireAfterSeconds).toNanos();
      long opens = expiry - window().toNanos();
      long starts = opens - warmUp().toNanos();
      room.grantQuotas(quotas, () -> until(expiry, starts));
      granted(quotas, "quotas", began);
      checkpoint(postgres);
      Thread.sleep(until(starts, starts).toMillis());

      Phases others = new Phases("others", opens, expiry);
      Phases hot = new Phases("hot", opens, expiry);
      for (int i = 1; i <= OTHER_CLIENTS; i++) {
        clients.add(others.timed(room.take(Shop.HOT_PRODUCT + i)));
      }
      for (int i = 1; i <= HOT_CLIENTS; i++) {
        clients.add(hot.timed(room.take(Shop.HOT_PRODUCT)));
      }
      awaitClearing(room, clients, expiry);
      long cleared = System.nanoTime();
      clients.stop();
      progress(
          "The last quota was cleared away %s ms after they expired."
              .formatted((cleared - expiry) / 1_000_000));
      room.audit(0);
      return List.of(others.before(), others.during(cleared), hot.before(), hot.during(cleared));
    }
  }

  /** The time from now to a moment, provided that the clients need not have started yet. */
  private static Duration until(long moment, long starts) {
    long now = System.nanoTime();
    if (now - starts > 0) {
      throw new RunFailed("The quotas were not granted in time. Raise --expire-after-seconds.");
    }
    return Duration.ofNanos(moment - now);
  }

  private static void awaitClearing(Stockroom room, Crowd clients, long expiry)
      throws InterruptedException {
    while (!clients.isStopped()) {
      long late = System.nanoTime() - expiry;
      Thread.sleep(POLL_MS);
      if (late > 0 && !room.hasQuotas()) {
        return;
      }
      if (late > CLEARING_WAIT.toNanos()) {
        throw new RunFailed(
            "Quotas were left " + CLEARING_WAIT.toSeconds() + " s after they expired.");
      }
    }
  }

  /**
   * Sorts some clients' takes by when they ended, so that one stalled by the expiry counts for it.
   */
  private static final class Phases {
    private final long opens;
    private final long expiry;
    private final Timing before;
    private final Timing during;

    Phases(String name, long opens, long expiry) {
      this.opens = opens;
      this.expiry = expiry;
      before = new Timing(name + "-before");
      during = new Timing(name + "-during");
      before.lasted(expiry - opens);
    }

    Callable<Boolean> timed(Order take) {
      return () -> {
        long began = System.nanoTime();
        take.place();
        long ended = System.nanoTime();
        if (ended - opens >= 0) {
          (ended - expiry < 0 ? before : during).add(ended - began);
        }
        return true;
      };
    }

    Row before() {
      return before.against(before);
    }

    Row during(long cleared) {
      during.lasted(cleared - expiry);
      return during.against(before);
    }
  }
}
