package io.earmark.internal.postgres;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.ErrorCode;
import io.earmark.bistate.Changed;
import io.earmark.internal.engine.Branch;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The examples and rules of Obermeier and Böttcher, "Constraint checking ... ad-hoc networks". */
class BiStatePaperTest {

  private static final String NAMES =
      "create table person (name text primary key); insert into person values ('Mitch')";

  @RegisterExtension final Shop shop = new Shop();
  private final Doubts doubts = new Doubts(shop);

  private List<Branch> threeInDoubt() {
    return List.of(
        doubts.prepared("insert into person values ('Miller')"),
        doubts.prepared("delete from person where name = 'Mitch'"),
        doubts.prepared("update person set name = replace(name, 'M', 'R')"));
  }

  @Test
  void example1HasTheConditionsOfTable2() {
    doubts.define(NAMES, "person");

    threeInDoubt();

    assertThat(doubts.possible("select name from person order by name"))
        .containsExactly(
            "Miller if T1 and not T3",
            "Mitch if not T2 and not T3",
            "Riller if T1 and T3",
            "Ritch if not T2 and T3");
    assertThat(doubts.alone().certain("select * from person").rows()).isEmpty();
    assertThat(shop.db.strings("select name from person")).containsExactly("Mitch");
  }

  @Test
  void allEightOutcomesInEveryOrderLeaveWhatTheCommittedOnesWouldInSequence() {
    doubts.define(NAMES, "person");
    for (int outcome = 0; outcome < 8; outcome++) {
      for (String order : List.of("012", "021", "102", "120", "201", "210")) {
        List<Branch> branches = threeInDoubt();
        int committed = 0;
        for (int digit : order.chars().toArray()) {
          int bit = 1 << (digit - '0');
          committed |= outcome & bit;

          doubts.decide(branches.get(digit - '0'), (outcome & bit) != 0);

          assertThat(shop.db.strings("select name from person order by name"))
              .as("outcome %d in the order %s", outcome, order)
              .isEqualTo(inSequence(committed));
        }
        doubts.assertAtRest();
        shop.db.execute("delete from person; insert into person values ('Mitch')");
      }
    }
  }

  private static List<String> inSequence(int committed) {
    List<String> names = new ArrayList<>(List.of("Mitch"));
    if ((committed & 1) != 0) {
      names.add(0, "Miller");
    }
    if ((committed & 2) != 0) {
      names.remove("Mitch");
    }
    if ((committed & 4) != 0) {
      names.replaceAll(name -> name.replace('M', 'R'));
    }
    return names;
  }

  @Test
  void aDecisionDropsTheLosersAndSimplifiesTheRest() {
    doubts.define(NAMES, "person");
    List<Branch> branches = threeInDoubt();

    doubts.decide(branches.get(2), true);

    assertThat(doubts.possible("select name from person order by 1"))
        .containsExactly("Riller if T1", "Ritch if not T2");
    assertThat(shop.db.strings("select distinct key from earmark.bi_version order by 1"))
        .containsExactly("Riller", "Ritch");
  }

  @Test
  void theOperatorsCombineConditionsAsSection34Says() {
    doubts.define(
        "create table r (id int primary key, v text); create table s (id int primary key, v text)",
        "r",
        "s");
    doubts.prepared("insert into r values (1, 'x')");
    doubts.prepared("insert into r values (2, 'x')");
    doubts.prepared("insert into s values (1, 'x')");

    assertThat(doubts.possible("select * from r where id = ?", 2)).containsExactly("2 x if T2");
    assertThat(doubts.possible("select distinct v from r")).containsExactly("x if T1 or T2");
    assertThat(doubts.possible("select v from r"))
        .containsExactly("x if T1 or T2", "x if T1 and T2");
    assertThat(doubts.possible("select r.id, s.id from r, s order by 1"))
        .containsExactly("1 1 if T1 and T3", "2 1 if T2 and T3");
    assertThat(doubts.possible("select r.id from r join s on s.id = r.id"))
        .containsExactly("1 if T1 and T3");
    assertThat(doubts.possible("select * from r union select * from s order by id"))
        .containsExactly("1 x if T1 or T3", "2 x if T2");
    assertThat(doubts.possible("select * from r except select * from s order by id"))
        .containsExactly("1 x if T1 and not T3", "2 x if T2");
    assertThat(doubts.possible("select * from r intersect select * from s"))
        .containsExactly("1 x if T1 and T3");
    assertThat(doubts.possible("select count(*) from r order by 1"))
        .containsExactly(
            "0 if not T1 and not T2", "1 if (T1 and not T2) or (not T1 and T2)", "2 if T1 and T2");
    assertThat(doubts.shown(doubts.alone().ranges("select v, sum(id) from r group by v")))
        .containsExactly("x 1..3 if T1 or T2");
  }

  @Test
  void example2ABookingHasAPositiveNumberOfSeatsInEveryOutcome() {
    doubts.define(
        "create table booking (id int primary key, seats int not null check (seats > 0));"
            + " insert into booking values (1, 3)",
        "booking");
    doubts.prepared("update booking set seats = 1");

    assertThat(doubts.broken("insert into booking values (2, 0)", "booking_seats_check")).isEmpty();
    assertThat(doubts.broken("update booking set seats = seats - 1", "in some outcomes"))
        .containsExactly("T1");
    assertThat(doubts.alone().execute("update booking set seats = seats - 1 where seats > 1"))
        .isEqualTo(new Changed(0, 1));
  }

  @Test
  void aReferenceNeedsItsParentWheneverItIsThereItself() {
    doubts.define(
        "create table flight (id int primary key); insert into flight values (1);"
            + " create table seat (id int primary key, flight int references flight)",
        "flight",
        "seat");
    doubts.prepared("insert into flight values (2)");

    assertThat(doubts.broken("insert into seat values (1, 3)", "no row of flight")).isEmpty();
    assertThat(doubts.broken("insert into seat values (1, 2)")).containsExactly("T1");
    doubts.alone().execute("insert into seat select id, id from flight where id = 2");
    doubts.prepared("insert into seat values (1, 1)");

    assertThat(doubts.broken("delete from flight where id = 1", "a row of seat refers"))
        .containsExactly("T2");
    assertThat(doubts.possible("select * from seat order by 1"))
        .containsExactly("1 1 if T2", "2 2 if T1");
  }

  @Test
  void aDependencyIsBrokenOnlyByRowsThatCanBeThereTogether() {
    doubts.define(
        "create table address (id int primary key, zip text, city text);"
            + " insert into address values (1, '33102', 'Paderborn')",
        "address");
    doubts.define("select earmark.add_dependency('zip_city', 'address', '{zip}', '{city}')");
    doubts.prepared("update address set city = 'Baden'");

    doubts.alone().execute("insert into address select 2, zip, city from address");

    assertThat(doubts.broken("insert into address values (3, '33102', 'Baden')", "zip_city"))
        .containsExactly("T1");
    assertThat(doubts.possible("select distinct city from address order by 1"))
        .containsExactly("Baden if T1", "Paderborn if not T1");
  }

  @Test
  void theCheaperSumChecksRefuseNeedlesslyAndTheDefaultDoesNot() {
    List<String> methods = List.of("bounded", "optimized", "exact", "auto");
    List<String> granted = new ArrayList<>();
    for (String method : methods) {
      doubts.define(
          "create table %1$s (id int primary key, seats int); insert into %1$s select generate_series(1, 5), 10"
              .formatted(method),
          method);
      doubts.define(
          "select earmark.add_sum('%1$s', '%1$s', 'seats', max => 100, method => '%1$s')"
              .formatted(method));
      doubts.prepared("update %s set seats = 1".formatted(method));
      // At worst 50 are taken. The bounded check counts 55, and the optimized one 52.
      for (int seats : List.of(45, 48, 50, 51)) {
        Branch branch = shop.begin();
        Runnable insert =
            () -> Doubts.in(branch).execute("insert into " + method + " values (9, ?)", seats);
        if (seats <= List.of(45, 48, 50, 50).get(methods.indexOf(method))) {
          insert.run();
          granted.add(method);
        } else {
          doubts.refused(insert, ErrorCode.CONSTRAINT, "over 100");
        }
        Shop.rollBack(branch);
      }
    }
    assertThat(granted).hasSize(9);
    assertThat(doubts.broken("insert into auto values (9, 95)", "could be over"))
        .containsExactly("T4");
    assertThat(doubts.broken("insert into auto values (9, 96)", "would be over")).isEmpty();
  }
}
