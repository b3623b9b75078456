package io.earmark.bench;

import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.util.List;

/** The tables on which contenders compete, the same for all, and the audit of their books. */
interface Market {

  /** A new database with the tables. */
  Database open(Postgres postgres, Workload workload);

  /**
   * Checks the tables against each other and against what the clients were told.
   *
   * @param recorded whether each sale was to leave a row
   * @return each fault
   */
  List<String> audit(Database database, Workload workload, long committed, boolean recorded);

  /** Adds a fault unless so many rows are there. */
  static void expect(
      List<String> faults, Database database, String what, long expected, String rows) {
    long found = database.number("select count(*) from " + rows);
    if (found != expected) {
      faults.add(found + " " + what + " instead of " + expected);
    }
  }
}
