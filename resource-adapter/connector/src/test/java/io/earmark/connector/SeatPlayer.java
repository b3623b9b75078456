package io.earmark.connector;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.LeaseHandle;
import io.earmark.RefusedException;
import io.earmark.Reservation;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import javax.transaction.xa.XAException;
import javax.transaction.xa.Xid;

/**
 * Plays with reservations of cells and rows, one to a lease, and with plain writes against them.
 */
final class SeatPlayer extends Player {
  static final String TEMPORARY = "temporary";
  private static final String PASSENGER = "seat.passenger";

  /** A reservation, and what the player last saw of the data that it keeps from changing. */
  private static final class Held {
    final LeaseHandle lease;
    final Reservation.Kind kind;
    final int on;
    String seen;

    Held(LeaseHandle lease, Reservation.Kind kind, int on) {
      this.lease = lease;
      this.kind = kind;
      this.on = on;
    }
  }

  private final List<Held> held = new ArrayList<>();

  SeatPlayer(Seat seat) {
    super(seat);
  }

  @Override
  void move() throws SQLException, XAException {
    int seat = dice.nextInt(18);
    int car = dice.nextInt(6);
    int roll = dice.nextInt(20);
    if (roll < 8) {
      plain(
          pick(
              List.of(
                  "update seat set passenger = 'plain " + dice.nextInt() + "' where id = " + seat,
                  "update seat set car = " + car + " where id = " + seat,
                  "delete from seat where id = " + seat + " or id > 17 and car = " + car,
                  "insert into seat values (" + seat + ", " + car + ")",
                  "insert into seat values (" + dice.nextInt(18) + ", " + car + ")")));
    } else if (held.size() > 3 || (roll < 10 && !held.isEmpty())) {
      Held one = held.remove(0);
      audit(one);
      earmark.leases().release(one.lease);
    } else if (roll < 15 || held.isEmpty()) {
      obtain(seat, car);
    } else {
      Held one = pick(held);
      audit(one);
      write(one);
    }
  }

  private void obtain(int seat, int car) throws SQLException {
    Reservation wanted =
        pick(
            List.of(
                Reservation.valueChange(PASSENGER, seat),
                Reservation.valueChange(PASSENGER, seat).showing(TEMPORARY),
                Reservation.slot("seat", "car = ?", car),
                Reservation.slot("seat", "car between ? and ?", car, car)
                    .showing("passenger", TEMPORARY),
                Reservation.valueUse("seat.id", seat),
                Reservation.sharedValueChange(PASSENGER, seat),
                Reservation.sharedSlot("seat", "car = ?", car)));
    try {
      Held one =
          new Held(
              earmark.leases().grant(terms(), wanted),
              wanted.kind(),
              wanted instanceof Reservation.OfRows ? car : seat);
      one.seen = look(one);
      sql.commit();
      held.add(one);
      game.leases.add(one.lease);
    } catch (RefusedException refused) {
      throw refused;
    } catch (EarmarkException e) {
      assertThat(e.code()).as(e.getMessage()).isIn(ErrorCode.UNKNOWN_KEY, ErrorCode.BUSY);
    }
  }

  private String look(Held one) throws SQLException {
    String query =
        switch (one.kind) {
          case SLOT -> "select string_agg(seat::text, ' ' order by id) from seat where car = ";
          case VALUE_CHANGE ->
              "select count(*) || coalesce(min(passenger), '') from seat where id = ";
          case SHARED_SLOT -> "select ";
          default -> "select count(*) from seat where id = ";
        };
    try (Statement statement = sql.createStatement();
        ResultSet row = statement.executeQuery(query + one.on)) {
      row.next();
      return row.getString(1);
    }
  }

  private void audit(Held one) throws SQLException {
    String now = look(one);
    sql.commit();
    if (Objects.equals(now, one.seen)) {
      game.seen.add("kept " + one.kind.label());
    } else {
      assertEnded(
          one.lease, "its " + one.kind + " on " + one.on + " went from " + one.seen + " to " + now);
    }
  }

  private void write(Held one) throws SQLException, XAException {
    int name = game.names.incrementAndGet();
    Xid xid = begin();
    try {
      isolate();
      earmark.bind(sql);
      earmark.use(one.lease);
      execute(
          switch (one.kind) {
            case SLOT, SHARED_SLOT -> "insert into seat values (" + name + ", " + one.on + ")";
            case VALUE_USE -> "select 1";
            default -> "update seat set passenger = 'holder " + name + "' where id = " + one.on;
          });
      String after = look(one);
      execute("prepare transaction 'x" + name + "'");
      decide(one, xid, "'x" + name + "'", after);
    } catch (SQLException | RefusedException e) {
      sql.rollback();
      rollBack(xid);
      if (!(e instanceof SQLException raced && raced.getSQLState().equals("40001"))) {
        assertEnded(one.lease, e);
        held.remove(one);
      }
    }
  }

  private void decide(Held one, Xid xid, String gid, String after)
      throws SQLException, XAException {
    boolean prepared = prepare(xid);
    boolean commit = prepared && dice.nextInt(4) > 0;
    if (commit) {
      xa.commit(xid, false);
      one.seen = after;
    } else if (prepared) {
      xa.rollback(xid);
    }
    sql.setAutoCommit(true);
    execute((commit ? "commit" : "rollback") + " prepared " + gid);
    sql.setAutoCommit(false);
  }

  @Override
  void leave() {
    held.forEach(one -> earmark.leases().release(one.lease));
  }
}
