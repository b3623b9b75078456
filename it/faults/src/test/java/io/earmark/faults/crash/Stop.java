package io.earmark.faults.crash;

import static io.earmark.faults.crash.Books.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.testkit.Database;
import io.earmark.testkit.Point;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;

/**
 * A thread that has stopped at a point.
 *
 * @param order the id of its order, or empty if it is no buyer
 * @param global the global part of that order's xids, in hex
 */
public record Stop(Point point, String order, String global) {

  static Stop of(Point point, String note) {
    String[] words = note.split(" ", -1);
    return words.length == 2 ? new Stop(point, words[0], words[1]) : new Stop(point, "", "");
  }

  /** The global part as the JDBC driver writes it in the name of a prepared transaction. */
  String inGid() {
    return "_" + Base64.getEncoder().encodeToString(HexFormat.of().parseHex(global)) + "_";
  }

  /** Whether one of {@link Books#prepared} is this order's. */
  boolean owns(String branch) {
    return branch.contains(":" + global + ":") || branch.contains(inGid());
  }

  /** Whether the order had passed the moment from which it must commit. */
  boolean isDecided() {
    return switch (point) {
      case AFTER_DECISION,
          STOCK_COMMITTED,
          ORDER_COMMITTED,
          BETWEEN_DATABASES,
          AFTER_ONE_PHASE,
          MARK_COMMITTED ->
          true;
      default -> false;
    };
  }

  /** Whether it could still go either way, should its server live. */
  boolean isOpen() {
    return switch (point) {
      case BEFORE_PREPARE,
          AFTER_PREPARE,
          BEFORE_DECISION,
          BEFORE_ONE_PHASE,
          BEFORE_MARK,
          AFTER_MARK ->
          true;
      default -> false;
    };
  }

  /** Checks by the databases alone that the point is what its name says. */
  void confirm(Books books) {
    if (point == Point.IN_BATCH) {
      await("a batch with locks").until(() -> books.databases().stream().anyMatch(Stop::isInBatch));
    } else if (!order.isEmpty()) {
      assertThat(state(books)).as(toString()).matches(expected(books.databases().size()));
    }
  }

  /** Whether a batch has its locks, and waits for its server. */
  static boolean isInBatch(Database database) {
    return database.number(
            """
            select count(*) from pg_locks l join pg_stat_activity a using (pid)
            where a.datname = current_database() and a.state = 'idle in transaction'
              and l.relation = 'earmark.item'::regclass""")
        > 0;
  }

  /** How many of its branches are prepared, in Earmark and in PostgreSQL, and if it is booked. */
  String state(Books books) {
    List<String> prepared = books.prepared();
    return "stock=%d row=%d booked=%s"
        .formatted(
            prepared.stream().filter(xid -> xid.contains(":" + global + ":")).count(),
            prepared.stream().filter(gid -> gid.contains(inGid())).count(),
            books.has(order));
  }

  private String expected(int all) {
    return switch (point) {
      case BEFORE_PREPARE, AFTER_ROLLBACK -> "stock=0 row=[01] booked=false";
      case AFTER_PREPARE -> "stock=" + all + " row=0 booked=false";
      case BEFORE_DECISION, AFTER_DECISION -> "stock=" + all + " row=1 booked=false";
      case BEFORE_ROLLBACK -> "stock=" + all + " row=[01] booked=false";
      case STOCK_COMMITTED -> "stock=0 row=1 booked=false";
      case ORDER_COMMITTED -> "stock=" + all + " row=0 booked=true";
      case BETWEEN_DATABASES -> "stock=[1-" + (all - 1) + "] row=(1 booked=false|0 booked=true)";
      case BEFORE_ONE_PHASE, BEFORE_MARK, AFTER_MARK -> "stock=0 row=0 booked=false";
      case AFTER_ONE_PHASE, MARK_COMMITTED -> "stock=0 row=0 booked=true";
      default -> throw new IllegalArgumentException("No order stops at " + point);
    };
  }
}
