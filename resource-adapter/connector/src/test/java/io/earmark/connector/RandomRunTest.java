package io.earmark.connector;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.connector.internal.Databases;
import io.earmark.internal.postgres.admin.Admin;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Every operation at random, from two adapters and plain SQL. Each player knows what it has been
 * promised, and fails the run if it does not get that while the promise is in force. The seed fixes
 * each player's dice; how they interleave is up to the machine.
 */
class RandomRunTest {
  private static final long SEED = Long.getLong("random.seed", 2003);
  private static final int MOVES = Integer.getInteger("random.moves", 350);

  @RegisterExtension final Rig rig = new Rig();

  @Test
  void noPromiseIsBrokenAndTheBooksBalance() throws Exception {
    rig.db.execute(
        """
        create table bin (id int primary key, n int check (n between 0 and 60));
        insert into bin select id, 30 from generate_series(0, 2) id;
        select earmark.add_column('bin.n');
        create table seat (id int primary key, car int, passenger text);
        insert into seat select id, id % 6 from generate_series(0, 17) id;
        select earmark.add_table('seat');
        insert into earmark.policy (name, kinds, max_amount, max_count, roles) values ('all',
          '{quota,escrow,value-use,value-change,slot,shared-value-change,shared-slot}', 14, 5, '{owner}')""");
    List<Databases> adapters = List.of(rig.adapter(), rig.adapter());
    Player.Game game = new Player.Game();
    List<Player> players = new ArrayList<>();
    for (int n = 0; n < 6; n++) {
      Player.Seat seat =
          new Player.Seat(
              "player " + n,
              new Random(SEED + n),
              rig.connect(adapters.get(n % 2)),
              rig.closing(rig.db.dataSource().getConnection()),
              game);
      players.add(n < 3 ? new StockPlayer(seat) : new SeatPlayer(seat));
    }
    ExecutorService threads = Executors.newFixedThreadPool(players.size());
    rig.closing(threads::shutdownNow);

    for (Future<Player> player :
        threads.invokeAll(
            players.stream().<Callable<Player>>map(one -> () -> one.play(MOVES)).toList())) {
      player.get();
    }

    await()
        .untilAsserted(
            () ->
                assertThat(
                        rig.db.number(
                            "select (select count(*) from earmark.owner) + (select count(*) from earmark.row_claim)"
                                + " + count(*) from earmark.item where held <> 0 or incoming <> 0 or unterminated <> 0"))
                    .isZero());
    for (int bin = 0; bin < StockPlayer.BINS; bin++) {
      assertThat(rig.db.number("select n from bin where id = " + bin))
          .isEqualTo(30 + game.books.get(bin));
    }
    assertThat(rig.db.strings("select passenger from seat")).doesNotContain(SeatPlayer.TEMPORARY);
    assertThat(rig.db.number("select count(*) from earmark.event where claimant <> 'transaction'"))
        .isEqualTo(
            rig.db.number(
                "select count(*) from earmark.promise where state in ('expired', 'revoked')"));
    try (Admin admin = Admin.connect(rig.db.dataSource())) {
      assertThat(admin.verify().faults()).isEmpty();
    }
    assertThat(game.seen)
        .as("what the run exercised")
        .contains(
            "kept escrow",
            "kept value-change",
            "kept slot",
            "kept value-use",
            "kept shared-value-change",
            "kept shared-slot",
            "plain write",
            "EM-104",
            "EM-101",
            "EM-107",
            "EM-108");
  }
}
