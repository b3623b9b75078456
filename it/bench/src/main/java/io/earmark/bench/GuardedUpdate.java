package io.earmark.bench;

import io.earmark.Reservation;
import io.earmark.testkit.Postgres;
import java.sql.SQLException;
import java.util.List;
import java.util.function.IntFunction;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** A plain UPDATE beside many reservations of other rows, against one beside none. */
@Command(
    name = "guarded-update",
    headerHeading = "Example: earmark-bench guarded-update --reservations 10000 --slots 1000%n%n",
    header = "A plain UPDATE beside many reservations of other rows, against one beside none.",
    description = {
      "One client updates a row by its key, with no flush, by turns in six databases: without"
          + " guards, with the column governed, with the table's guards and no reservation, and beside value-changes, slots that fix a"
          + " column, and slots that are ranges. The cost is the mean time of an UPDATE over that"
          + " with guards and no reservation.",
      ""
    })
final class GuardedUpdate extends ClaimBenchmark {

  private static final int MAX_RESERVATIONS = 1_000_000;
  private static final int MAX_SLOTS = 10_000;

  @Option(
      names = "--reservations",
      paramLabel = "N",
      description = "Value-changes, 1 to " + MAX_RESERVATIONS + ". Default: ${DEFAULT-VALUE}.")
  int reservations = 10_000;

  @Option(
      names = "--slots",
      paramLabel = "N",
      description = "Slots of each sort, 1 to " + MAX_SLOTS + ". Default: ${DEFAULT-VALUE}.")
  int slots = 1_000;

  @Override
  String subject() {
    return "%s value-changes, %s slots"
        .formatted(
            within("--reservations", reservations, 1, MAX_RESERVATIONS),
            within("--slots", slots, 1, MAX_SLOTS));
  }

  @Override
  List<Row> measure(Postgres postgres, Narayana narayana) throws Exception {
    try (Hall unguarded = hall(postgres, narayana);
        Hall governed = hall(postgres, narayana);
        Hall none = hall(postgres, narayana);
        Hall cells = hall(postgres, narayana);
        Hall sections = hall(postgres, narayana);
        Hall ranges = hall(postgres, narayana)) {
      governed.governPrice();
      none.guard();
      reserve(cells, reservations, "value-changes", n -> Reservation.valueChange("seat.price", n));
      reserve(sections, slots, "slots", n -> Reservation.slot("seat", "section = ?", n));
      reserve(ranges, slots, "range slots", GuardedUpdate::range);
      checkpoint(postgres);

      Turns turns = new Turns();
      turns.add("unguarded", unguarded::updateFreeSeat);
      turns.add("governed", governed::updateFreeSeat);
      turns.add("none", none::updateFreeSeat);
      turns.add("value-changes", cells::updateFreeSeat);
      turns.add("slots", sections::updateFreeSeat);
      turns.add("range-slots", ranges::updateFreeSeat);
      List<Row> rows = turns.compare("none", warmUp(), window());
      List.of(unguarded, governed, none, cells, sections, ranges).forEach(Hall::audit);
      return rows;
    }
  }

  private Hall hall(Postgres postgres, Narayana narayana) throws SQLException {
    return new Hall(postgres, narayana, Math.max(reservations, slots * Hall.SEATS_A_SECTION));
  }

  private void reserve(Hall hall, int count, String what, IntFunction<Reservation> reservation)
      throws InterruptedException {
    long began = System.nanoTime();
    hall.reserve(count, reservation);
    granted(count, what, began);
  }

  /** The seats of a section, named in a way that gives the slot no anchor. */
  private static Reservation range(int section) {
    int last = section * Hall.SEATS_A_SECTION;
    return Reservation.slot("seat", "id > ? and id <= ?", last - Hall.SEATS_A_SECTION, last);
  }
}
