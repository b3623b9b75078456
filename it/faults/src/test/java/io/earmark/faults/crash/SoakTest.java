package io.earmark.faults.crash;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.testkit.Point;
import io.earmark.testkit.Postgres;
import io.earmark.testkit.Relay;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/**
 * The long form. {@code -Dcrash.seed} chooses the order of the faults and the buyers' orders, but
 * not how their threads interleave. {@code -Dcrash.rounds} chooses the length.
 */
@Tag("soak")
@EnabledIfSystemProperty(named = "earmark.soak", matches = "true")
class SoakTest {

  private static final long SEED = Long.getLong("crash.seed", 1);
  private static final int ROUNDS = Integer.getInteger("crash.rounds", 7);

  private final Random random = new Random(SEED);

  /** A round has a kill at each point, and one more that leaves work for a recovery. */
  @Test
  void killsAtEveryPointLoseNothing() throws Exception {
    Books books = new Books(Postgres.shared(), Postgres.shared());
    Map<Point, Integer> kills = new EnumMap<>(Point.class);
    try (Seller seller = new Seller("killed", books, SEED).start()) {
      Drill drill = new Drill(books, seller);
      for (int round = 1; round <= ROUNDS; round++) {
        for (Point point : shuffledPoints()) {
          drill.kill(List.of(point));
          kills.merge(point, 1, Integer::sum);
        }
        drill.killTwice(List.of(Point.AFTER_DECISION));
        kills.merge(Point.AFTER_DECISION, 1, Integer::sum);
        kills.merge(Point.IN_RECOVERY, 1, Integer::sum);
        drill.audit();
        report(seller.kills() + " SIGKILLs " + kills, books, drill);
      }
      assertThat(seller.kills()).isEqualTo((kills.size() + 1) * ROUNDS);
    }
  }

  @Test
  void immediateStopsAndFreezesLoseNothing() throws Exception {
    try (Postgres postgres = Postgres.start()) {
      Books books = new Books(postgres, postgres);
      try (Seller seller = new Seller("shaken", books, SEED).start();
          Seller rival = new Seller("rival", books, -SEED).start()) {
        rival.pause();
        Drill drill = new Drill(books, seller);
        for (int round = 1; round <= ROUNDS; round++) {
          for (Point last : List.of(Point.IN_BATCH, Point.TERMINATING, Point.UNTERMINATED)) {
            drill.crash(postgres, Drill.everyOrderPointAnd(last), random.nextBoolean());
          }
          drill.freeze(List.copyOf(Drill.ORDER_POINTS), rival);
          drill.audit();
        }
        report(3 * ROUNDS + " stops of PostgreSQL and " + ROUNDS + " freezes", books, drill);
      }
    }
  }

  @Test
  void cutsDuringCommitLoseNothing() throws Exception {
    Books books = new Books(Postgres.shared());
    try (Relay relay = new Relay(books.databases().get(0));
        Seller seller = CutTest.behind(relay, books, SEED).start()) {
      Drill drill = new Drill(books, seller);
      int cuts = 0;
      for (int round = 1; round <= ROUNDS; round++) {
        for (Cut cut : Cut.values()) {
          drill.cut(
              relay, cut, List.of(Cut.Fate.values()).get(random.nextInt(Cut.Fate.values().length)));
          cuts++;
        }
        drill.audit();
      }
      report(cuts + " cuts", books, drill);
    }
  }

  private List<Point> shuffledPoints() {
    List<Point> points = new ArrayList<>(EnumSet.range(Point.BEFORE_PREPARE, Point.IN_BATCH));
    Collections.shuffle(points, random);
    return points;
  }

  private static void report(String faults, Books books, Drill drill) {
    System.out.printf(
        "Seed %d: %s; %s; %d prepared branches recovered; nothing lost%n",
        SEED, faults, books, drill.recovered());
  }
}
