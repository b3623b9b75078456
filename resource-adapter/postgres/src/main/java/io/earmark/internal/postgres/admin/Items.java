package io.earmark.internal.postgres.admin;

import static java.util.Objects.requireNonNull;

import io.earmark.Claimant;
import io.earmark.Numbers;
import io.earmark.internal.escrow.Column;
import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.Item;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.postgres.Rows;
import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads items without locking them. Claims whose owners have ended or lapsed do not count. */
public final class Items {

  /** The most holders that {@link #show} names. */
  public static final int MAX_HOLDERS = 100;

  /**
   * One row of a user's table, with what is promised on it.
   *
   * @param column the governed column
   * @param key the row's key
   * @param item its cell and sums
   */
  public record Entry(Column column, String key, Item item) {

    /** Its numbers. They are an error if its value or a bound is null. */
    public Numbers numbers() {
      return item.numbers(column, key);
    }

    /** Whether it has {@link #numbers}. */
    public boolean usable() {
      return item.cell().stored() != null && item.cell().nullBound() == null;
    }
  }

  /**
   * An open claim on an item.
   *
   * @param id whose it is
   * @param claimant what that is
   * @param holder who a quota or lease was granted to
   * @param role a transaction's role
   * @param state active or prepared
   * @param held what it may take
   * @param incoming what it may add
   * @param since when its owner got its first grant
   * @param until its deadline; a prepared branch has none
   * @param requestId the latest request id that changed it
   * @param pinned whether it is also a pin
   */
  public record Holder(
      UUID id,
      Claimant claimant,
      @Nullable String holder,
      @Nullable String role,
      String state,
      BigDecimal held,
      BigDecimal incoming,
      Instant since,
      @Nullable Instant until,
      @Nullable String requestId,
      boolean pinned) {}

  /**
   * A committed add that cannot be spent until its transaction terminates.
   *
   * @param branch that transaction
   * @param amount what it adds
   * @param committedAt when it committed
   */
  public record Uncleared(UUID branch, BigDecimal amount, Instant committedAt) {}

  /**
   * An item and its holders at one moment.
   *
   * @param entry the item
   * @param holderCount how many open claims it has
   * @param holders the largest of them
   * @param reservations those of its cell and of slots over it, up to one more than are named
   * @param withheld its oldest uncleared adds, up to one more than are named
   * @param failure why the latest attempt to terminate it failed, if it did
   */
  public record Detail(
      Entry entry,
      long holderCount,
      List<Holder> holders,
      List<Reservations.Entry> reservations,
      List<Uncleared> withheld,
      @Nullable String failure) {}

  private static final String ONE =
      "select * from earmark.read_%1$s(array[?::text]) r, earmark.sums(%1$s, r.key, now()) s"
          // This waits for DDL, which the function does not.
          + " where not exists (select from earmark.rows_%1$s where false)";

  private static final String MANY =
      """
      select r.key, r.stored, r.min, r.max, r.null_bound, s.*
      from (select * from earmark.rows_%1$s order by %2$s limit ?) r, earmark.sums(%1$s, r.key, now()) s
      order by %2$s""";

  private static final String OPEN_CLAIMS =
      """
      from earmark.claim c join earmark.owner o on o.id = c.owner
      where c.column_id = ? and c.key = ?
        and not earmark.is_over(o.state, o.deadline, c.due, now())""";

  private static final String HOLDERS =
      """
      select h.*, (select holder from earmark.promise where id = h.id)
      from (select o.id, o.kind, o.role, o.state, c.held, c.incoming, o.started_at, c.request_id, c.pin is not null as pinned,
                   case when o.state = 'active' then o.deadline end as until
            %s order by pinned desc, c.held desc, c.incoming desc, o.started_at, o.id limit %s) h
      order by pinned desc, held desc, incoming desc, started_at, id"""
          .formatted(OPEN_CLAIMS, MAX_HOLDERS);

  private static final String UNCLEARED =
      """
      select * from (
        select column_id, key, owner, delta, committed_at from earmark.version where withheld
        union all
        select c.column_id, c.key, c.owner, c.net, o.ended_at
        from earmark.claim c join earmark.owner o on o.id = c.owner
        where o.state = 'committed' and o.versioning = 'withheld' and c.net > 0) adds
      where column_id = ? and key = ? order by committed_at, owner limit %s"""
          .formatted(MAX_HOLDERS + 1);

  private static final String FAILURE =
      "select failure from earmark.item where column_id = ? and key = ? and failure is not null";

  private final Sql sql;

  Items(Sql sql) {
    this.sql = sql;
  }

  /** One item, and who holds it. */
  public Detail show(Column column, ItemId id) {
    Object[] item = {id.column(), id.key()};
    return sql.reading(
        () ->
            new Detail(
                entry(column, id),
                sql.one("select count(*) " + OPEN_CLAIMS, row -> row.getLong(1), item),
                sql.list(HOLDERS, row -> holder(column, row), item),
                new Reservations(sql).overCell(column.name(), id.key(), MAX_HOLDERS + 1),
                sql.list(UNCLEARED, row -> uncleared(column, row), item),
                sql.first(FAILURE, row -> row.getString(1), item).orElse(null)));
  }

  /** Passes on the rows of a column's table, in the order of its primary key. */
  public void list(Column column, long limit, Consumer<Entry> sink) {
    String order =
        IntStream.rangeClosed(1, column.keyColumns().size())
            .mapToObj(place -> "k" + place)
            .collect(Collectors.joining(", "));
    sql.stream(MANY.formatted(column.id(), order), row -> sink.accept(entry(column, row)), limit);
  }

  Entry entry(Column column, ItemId id) {
    return sql.first(ONE.formatted(column.id()), row -> entry(column, row), id.key())
        .orElseThrow(() -> Item.unknown(column, id.key(), false));
  }

  private static Entry entry(Column column, ResultSet row) throws SQLException {
    return new Entry(
        column, row.getString("key"), new Item(Rows.cell(row), Rows.sums(row), Hold.NONE));
  }

  private static Uncleared uncleared(Column column, ResultSet row) throws SQLException {
    return new Uncleared(
        row.getObject("owner", UUID.class),
        column.padded(row.getBigDecimal("delta")),
        requireNonNull(Rows.instant(row, "committed_at")));
  }

  private static Holder holder(Column column, ResultSet row) throws SQLException {
    return new Holder(
        row.getObject("id", UUID.class),
        Sql.constant(Claimant.class, row, "kind"),
        row.getString("holder"),
        row.getString("role"),
        row.getString("state"),
        column.padded(row.getBigDecimal("held")),
        column.padded(row.getBigDecimal("incoming")),
        requireNonNull(Rows.instant(row, "started_at")),
        Rows.instant(row, "until"),
        row.getString("request_id"),
        row.getBoolean("pinned"));
  }
}
