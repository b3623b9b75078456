package io.earmark.bench;

import io.earmark.Reservation;
import io.earmark.Terms;
import io.earmark.testkit.Postgres;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.function.IntFunction;

/** A table of seats: the first of them for reservations, the rest for a program that knows none. */
final class Hall implements AutoCloseable {

  static final int SEATS_A_SECTION = 10;

  private static final int FREE_SEATS = 10_000;

  private final Site site;
  private final int reservable;
  private final Connection connection;
  private final PreparedStatement update;
  private int reservations;
  private long updates;

  Hall(Postgres postgres, Narayana narayana, int reservable) throws SQLException {
    this.reservable = reservable;
    site =
        new Site(
            postgres,
            narayana,
            """
            create table seat (id integer primary key, section integer not null, price bigint not null, buyer text);
            insert into seat select id, 1 + (id - 1) / %s, 0 from generate_series(1, %s) id;
            analyze seat
            """
                .formatted(SEATS_A_SECTION, reservable + FREE_SEATS));
    connection = site.database().dataSource().getConnection();
    try (Statement statement = connection.createStatement()) {
      // A flush takes longer than an UPDATE, and would hide what the guards cost.
      statement.execute("set synchronous_commit = off");
    }
    update = connection.prepareStatement("update seat set price = price + 1 where id = ?");
  }

  void guard() {
    site.database().execute("select * from earmark.add_table('seat')");
  }

  void governPrice() {
    site.database().execute("select * from earmark.add_column('seat.price', min => '0')");
  }

  /** Grants each reservation, numbered from 1, to a lease of its own. The first covers seat 1. */
  void reserve(int count, IntFunction<Reservation> reservation) throws InterruptedException {
    guard();
    Terms terms = Terms.lasting(ClaimBenchmark.THROUGHOUT);
    // Grants of slots take their table in turn, so more callers would only queue.
    int atOnce = reservation.apply(1).kind() == Reservation.Kind.SLOT ? 1 : 32;
    Crowd.grant(
        count, atOnce, number -> site.earmark().leases().grant(terms, reservation.apply(number)));
    reservations = count;
  }

  /** Raises the price of the next free seat, in a transaction of its own. */
  void updateFreeSeat() throws SQLException {
    update.setInt(1, reservable + 1 + (int) (updates % FREE_SEATS));
    update.executeUpdate();
    updates++;
  }

  /** Checks that every update counted, and that the reservations were in force and guarded. */
  void audit() {
    if (reservations > 0) {
      expectRefusal();
    }
    site.expect(updates, "updates", "select sum(price) from seat");
    site.expect(reservations, "reservations", "select count(*) from earmark.row_claim");
    site.verify();
  }

  private void expectRefusal() {
    try {
      update.setInt(1, 1);
      update.executeUpdate();
    } catch (SQLException e) {
      if (String.valueOf(e.getMessage()).contains("EM-104")) {
        return;
      }
      throw new RunFailed("An UPDATE of a reserved seat failed, but not by a guard: " + e, e);
    }
    throw new RunFailed("The guards let an UPDATE of a reserved seat through.");
  }

  @Override
  public void close() throws SQLException {
    try (site) {
      connection.close();
    }
  }
}
