package io.earmark.internal.wire;

import io.earmark.Reservation;
import io.earmark.Terms;
import io.earmark.internal.program.Program;
import io.earmark.internal.program.TableModel;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The server, as one device sees it. Every call is safe to repeat. A failure is an {@link
 * EarmarkException}: {@code UNAVAILABLE} if the other side may or may not have heard.
 */
public interface Protocol {

  /** The most transactions in one call. */
  int MAX_TRANSACTIONS = 100;

  /** The most rows, and the most reservations, in one call or answer. */
  int MAX_PAGE = 1000;

  /** The most bytes in a request. */
  int MAX_BYTES = 1 << 20;

  /** Registers the device with its first call, and says what it may use. */
  Welcome hello();

  /** The text of a program. */
  Source program(String name, int version);

  /** A table that the device may read, or that one of its programs names. */
  TableModel table(String name);

  /** Runs transactions in their order. The answers may stop short of the last. */
  Answers run(Batch batch);

  /** The device's lease, with the reservations whose numbers are above this one. */
  Holdings lease(int after);

  /** Makes its lease last at least so long from now, or grants one. */
  void prolong(Term term);

  /** Ends its lease. */
  void release(long stamp);

  /** Adds to its lease. */
  void reserve(Wishes wishes);

  /** Ends one reservation. */
  void cancel(long stamp, int number);

  /** Lists keys and hashes, for the device to find what has changed. */
  Listing list(Scan scan);

  /** Reads rows by their keys. */
  Rows fetch(Fetch fetch);

  /**
   * What a device may use.
   *
   * @param principal who has signed in
   * @param last the highest number among its transactions that have arrived
   * @param programs the latest version of each
   * @param readable the columns that it may read, by table
   */
  record Welcome(
      String principal,
      long last,
      Map<String, Integer> programs,
      Map<String, List<String>> readable) {}

  /** A program's text. */
  record Source(String text) {}

  /**
   * One mobile transaction. Nothing in it is taken on trust: it can only narrow what the program
   * does.
   *
   * @param id its name, for which it runs once
   * @param number its place in its device's order, from 1
   * @param lease the lease that it may use, if that is the device's
   * @param writesReserved whether it may write the lease's cells and slots
   * @param path set if the device has guaranteed it
   * @param waitMillis how long it may wait to be run again if it fails
   */
  record Transaction(
      UUID id,
      long number,
      String program,
      int version,
      List<@Nullable String> arguments,
      @Nullable UUID lease,
      boolean writesReserved,
      @Nullable Trail path,
      long waitMillis) {

    /** The longest wait. */
    public static final Duration LONGEST_WAIT = Duration.ofDays(7);

    /** Checks the limits. */
    public Transaction {
      Limits.given("id", id);
      Limits.within("number", number, 1, 1L << 53);
      Limits.text("program", program);
      Limits.within(
          "the count of arguments",
          Limits.given("arguments", arguments).size(),
          0,
          Program.MAX_VALUES);
      arguments.stream()
          .filter(Objects::nonNull)
          .forEach(argument -> Limits.text("an argument", argument));
      Limits.within("waitMillis", waitMillis, 0, LONGEST_WAIT.toMillis());
    }
  }

  /**
   * The way that a guaranteed run took. A step is named by its offset in the program's text.
   *
   * @param passedOver the alternatives that it left out
   * @param rows the key of the row that each SELECT took
   * @param values the numbers of the value-use reservations that it read
   */
  record Trail(Set<Integer> passedOver, Map<Integer, String> rows, Set<Integer> values) {
    /** Checks that nothing is missing. */
    public Trail {
      passedOver = Set.copyOf(Limits.given("passedOver", passedOver));
      rows = Map.copyOf(Limits.given("rows", rows));
      values = Set.copyOf(Limits.given("values", values));
      rows.values().forEach(key -> Limits.text("a key", key));
    }
  }

  /**
   * Transactions in their order.
   *
   * @param answered the device has had the answers up to this number
   */
  record Batch(long answered, List<Transaction> transactions) {
    /** Checks the limits. */
    public Batch {
      Limits.within("answered", answered, 0, 1L << 53);
      transactions = Limits.list("transactions", transactions, MAX_TRANSACTIONS);
    }
  }

  /** Where a transaction stands on the server. All but the last are final. */
  enum State {
    COMMITTED,
    ROLLED_BACK,
    FAILED,
    /** It may have run, but so long ago that the server no longer knows. It is not run now. */
    FORGOTTEN,
    WAITING
  }

  /**
   * What came of a transaction.
   *
   * @param results those of its COMMIT or ROLLBACK
   * @param reason why it failed, or why a guarantee did not hold
   */
  record Answer(UUID id, State state, List<@Nullable String> results, @Nullable String reason) {}

  /** The answers to the first so many transactions of a batch. */
  record Answers(List<Answer> answers) {}

  /** How long a lease is to last. */
  record Term(long millis) {
    /** Checks the limits. */
    public Term {
      Limits.within("millis", millis, 1, Terms.LONGEST.toMillis());
    }
  }

  /**
   * A reservation that is asked for.
   *
   * @param target {@code table.column} or, for a slot, the table
   * @param key the row, unless it is a slot
   * @param predicate a slot's
   * @param take how much an escrow reservation should have left to take afterwards
   * @param add likewise, to add
   */
  record Wish(
      Reservation.Kind kind,
      String target,
      @Nullable String key,
      @Nullable String predicate,
      @Nullable BigDecimal take,
      @Nullable BigDecimal add) {
    /** Checks that its kind has its parts. */
    public Wish {
      Limits.text("target", target);
      if (Limits.given("kind", kind) == Reservation.Kind.SLOT
          || kind == Reservation.Kind.SHARED_SLOT) {
        Limits.given("predicate", predicate);
      } else {
        Limits.text("key", key);
      }
      Limits.amount("take", take);
      Limits.amount("add", add);
    }
  }

  /**
   * Reservations that are asked for.
   *
   * @param topUp false for all or none. If true, each is an amount to take: the lease gives back
   *     what it has beyond it, or gets what can be spared
   */
  record Wishes(long stamp, List<Wish> wishes, boolean topUp) {
    /** Checks the limits. */
    public Wishes {
      wishes = Limits.list("wishes", wishes, MAX_PAGE);
    }
  }

  /**
   * A reservation.
   *
   * @param column null for a slot
   * @param value a value-use reservation's
   */
  record Held(
      int number,
      Reservation.Kind kind,
      String table,
      @Nullable String column,
      @Nullable String key,
      @Nullable String predicate,
      BigDecimal take,
      BigDecimal add,
      @Nullable String value) {}

  /**
   * A lease.
   *
   * @param id null if the device has none in force
   * @param stamp goes with each request that changes the reservations. Once the device has read its
   *     lease again, a request that was delayed is refused, and cannot give back what the device
   *     counts on
   * @param next where the next page starts, if there is one
   */
  record Holdings(
      @Nullable UUID id,
      long stamp,
      long millisLeft,
      List<Held> reservations,
      @Nullable Integer next) {}

  /**
   * Asks for the keys and hashes of some rows, in the order of their keys.
   *
   * @param whole whether to fail unless the device may read every row that could match
   * @param after the {@code next} of the page before
   * @param known the digests of the chunks that the device has
   */
  record Scan(
      String table,
      List<String> columns,
      String predicate,
      boolean whole,
      @Nullable String after,
      List<String> known) {

    /** The most digests. */
    public static final int MAX_KNOWN = 20_000;

    /** Checks the limits. */
    public Scan {
      Limits.text("table", table);
      columns = Limits.list("columns", columns, 1600);
      Limits.given("predicate", predicate);
      known = Limits.list("known", known, MAX_KNOWN);
    }
  }

  /**
   * A run of rows. Where one ends depends on the keys alone, so a new row changes only its own.
   *
   * @param hashes by key; null if the device knows the digest
   */
  record Chunk(String digest, @Nullable Map<String, String> hashes) {}

  /** A page of chunks, and where the next one starts. */
  record Listing(List<Chunk> chunks, @Nullable String next) {}

  /**
   * Asks for rows.
   *
   * @param hashes by key, that of the device's copy; empty if it has none
   */
  record Fetch(String table, List<String> columns, Map<String, String> hashes) {
    /** Checks the limits. */
    public Fetch {
      Limits.text("table", table);
      columns = Limits.list("columns", columns, 1600);
      hashes = Map.copyOf(Limits.given("hashes", hashes));
      Limits.within("the count of hashes", hashes.size(), 0, MAX_PAGE);
    }
  }

  /** A row, with the text of each cell. */
  record Row(String key, String hash, Map<String, @Nullable String> cells) {}

  /**
   * The rows that differ.
   *
   * @param gone keys of rows that do not exist, or that the device may not read
   * @param left keys for which the answer had no room
   */
  record Rows(List<Row> changed, List<String> gone, List<String> left) {}
}
