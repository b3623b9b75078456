package io.earmark.connector;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.Caller;
import io.earmark.Earmark;
import io.earmark.LeaseHandle;
import io.earmark.Promise;
import io.earmark.QuotaHandle;
import io.earmark.RefusedException;
import io.earmark.Standing;
import io.earmark.Terms;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLongArray;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;

/** One thread of {@link RandomRunTest}. It is its own transaction manager. */
abstract class Player {
  private static final List<String> ISOLATIONS =
      List.of("read committed", "repeatable read", "serializable");

  /** What all players share. */
  static final class Game {
    final AtomicLongArray books = new AtomicLongArray(StockPlayer.BINS);
    final List<LeaseHandle> leases = new CopyOnWriteArrayList<>();
    final Set<String> seen = ConcurrentHashMap.newKeySet();
    final AtomicInteger names = new AtomicInteger(100);
  }

  record Seat(String name, Random dice, Rig.Link link, Connection sql, Game game) {}

  final Random dice;
  final Game game;
  final Earmark earmark;
  final XAResource xa;
  final Connection sql;

  Player(Seat seat) {
    dice = seat.dice();
    game = seat.game();
    earmark = seat.link().managed().getConnection(null, null).onBehalfOf(Caller.of(seat.name()));
    xa = seat.link().xa();
    sql = seat.sql();
  }

  abstract void move() throws SQLException, XAException;

  abstract void leave() throws XAException;

  Player play(int moves) throws SQLException, XAException {
    sql.setAutoCommit(false);
    for (int n = 0; n < moves; n++) {
      try {
        move();
        if (dice.nextInt(40) == 0 && !game.leases.isEmpty()) {
          earmark
              .leases()
              .revoke(
                  game.leases.get(Math.max(0, game.leases.size() - 1 - dice.nextInt(8))),
                  "at random");
        }
      } catch (RefusedException refused) {
        game.seen.add(refused.code().id());
      }
    }
    leave();
    return this;
  }

  /** Long, or short enough to run out during the game. */
  Terms terms() {
    return Terms.lasting(
        dice.nextInt(3) == 0 ? Duration.ofMillis(30 + dice.nextInt(300)) : Duration.ofHours(1));
  }

  Xid begin() throws XAException {
    Xid xid = Rig.xid("x" + game.names.incrementAndGet());
    xa.start(xid, XAResource.TMNOFLAGS);
    return xid;
  }

  /** Whether the branch is prepared. If not, it has rolled back. */
  boolean prepare(Xid xid) throws XAException {
    xa.end(xid, XAResource.TMSUCCESS);
    try {
      return xa.prepare(xid) == XAResource.XA_OK;
    } catch (XAException e) {
      assertThat(e).hasMessageFindingMatch("preempted by|revoked by|expired at");
      return false;
    }
  }

  void rollBack(Xid xid) throws XAException {
    xa.end(xid, XAResource.TMSUCCESS);
    xa.rollback(xid);
  }

  /** The one excuse for a promise that was not kept. */
  void assertEnded(Promise promise, Object what) {
    Standing standing =
        promise instanceof QuotaHandle quota
            ? earmark.quotas().standing(quota)
            : earmark.leases().standing((LeaseHandle) promise);
    assertThat(standing.state())
        .as("%s, although %s", what, standing.describe())
        .isIn(Standing.State.EXPIRED, Standing.State.REVOKED);
    if (standing.state() == Standing.State.EXPIRED) {
      assertThat(standing.endedAt()).isAfterOrEqualTo(standing.expiresAt());
    }
  }

  void isolate() throws SQLException {
    execute("set transaction isolation level " + pick(ISOLATIONS));
  }

  /**
   * Commits a plain write unless a guard, a constraint or a race stops it. Returns how many rows.
   */
  int plain(String write) throws SQLException {
    try {
      isolate();
      execute("select 1");
      int rows = execute(write);
      sql.commit();
      game.seen.add("plain write");
      return rows;
    } catch (SQLException e) {
      sql.rollback();
      assertThat(e.getSQLState()).as(e.getMessage()).isIn("23514", "23505", "40001", "40P01");
      game.seen.add(e.getMessage().contains("EM-104") ? "EM-104" : e.getSQLState());
      return 0;
    }
  }

  int execute(String text) throws SQLException {
    try (Statement statement = sql.createStatement()) {
      statement.execute(text);
      return statement.getUpdateCount();
    }
  }

  <T> T pick(List<T> choices) {
    return choices.get(dice.nextInt(choices.size()));
  }
}
