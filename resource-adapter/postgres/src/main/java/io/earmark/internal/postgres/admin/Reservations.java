package io.earmark.internal.postgres.admin;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Reservation;
import io.earmark.ReservationId;
import io.earmark.Reserved;
import io.earmark.internal.postgres.Rows;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.StringJoiner;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Finds the reservations of leases, and the ranges of quotas. */
public final class Reservations {

  /**
   * Which reservations are wanted. A null means any.
   *
   * @param promise the lease, or a quota for its ranges; without one, every lease
   * @param holder who holds it
   * @param kind what it promises
   * @param on its table or column, as an operator typed it. Slots are on every column of a table.
   * @param key its row, as Earmark prints it; this needs a column, and finds the slots over the row
   * @param ended whether to include those that have ended and are not yet cleared away
   */
  public record Filter(
      @Nullable UUID promise,
      @Nullable String holder,
      Reservation.@Nullable Kind kind,
      @Nullable String on,
      @Nullable String key,
      boolean ended) {

    /** What one quota or lease has in force. */
    public static Filter of(UUID promise) {
      return new Filter(promise, null, null, null, null, false);
    }
  }

  /**
   * A reservation, or a range.
   *
   * @param reserved what it promises
   * @param holder who holds it
   * @param until when its lease or quota expires
   * @param inForce false once it has ended
   * @param failure why it could not be cleared away
   */
  public record Entry(
      Reserved reserved, String holder, Instant until, boolean inForce, @Nullable String failure) {}

  private static final String ESCROW =
      """
      select c.owner, c.number, 'escrow' as kind, earmark.current_name(g) as target, c.key, null as condition,
             round(c.held, greatest(g.scale, 0)) as held, round(c.incoming, greatest(g.scale, 0)) as incoming,
             null as value, null as failure, c.due, false as cancelled,
             g.relation, earmark.column_now(g)::text as column_name
      from earmark.claim c join earmark.governed_column g on g.id = c.column_id""";

  /** Takes where the row claims come from. */
  private static final String OF_ROWS =
      """
      select r.owner, r.number, r.kind,
             concat_ws('.', coalesce(earmark.table_name(t.relation), t.name), quote_ident(r.column_name)),
             r.key, r.condition, 0, 0, r.value, r.failure, 'infinity', r.cancelled, t.relation, r.column_name
      from %s r join earmark.guarded_table t on t.id = r.table_id""";

  private static final String ENTRIES =
      """
      select x.*, p.holder, p.expires_at, f.in_force
      from (%s union all %s) x
      join earmark.promise p on p.id = x.owner join earmark.owner o on o.id = x.owner,
      lateral (select p.ended_at is null and not x.cancelled and not earmark.has_ended(o)
                      and not earmark.is_over(o.state, o.deadline, x.due, now()) as in_force) f
      where %s order by p.granted_at, x.owner, x.number limit ?""";

  private final Sql sql;

  Reservations(Sql sql) {
    this.sql = sql;
  }

  /** Passes on those that a filter wants, the oldest lease's first. */
  public void list(Filter filter, long limit, Consumer<Entry> sink) {
    sql.reading(() -> each(filter, "true", limit, sink));
  }

  /** The reservations in force of one cell, other than escrow, and the slots over it. */
  List<Entry> overCell(String column, String key, long limit) {
    List<Entry> found = new ArrayList<>();
    each(new Filter(null, null, null, column, key, false), "x.kind <> 'escrow'", limit, found::add);
    return found;
  }

  private long each(Filter filter, String also, long limit, Consumer<Entry> sink) {
    Targets.Found on = filter.on() == null ? null : new Targets(sql).find(filter.on());
    List<@Nullable Object> values = new ArrayList<>();
    String rowClaims = "earmark.row_claim";
    if (filter.key() != null) {
      if (on == null || on.column() == null) {
        throw new EarmarkException(
            ErrorCode.BAD_REQUEST, "A key names a cell only with --on TABLE.COLUMN.");
      }
      rowClaims = "earmark.claims_on_cell(?::oid, ?, ?)";
      Collections.addAll(values, on.relation(), filter.key(), on.column());
    }
    StringJoiner where = new StringJoiner(" and ").add(also);
    BiConsumer<String, @Nullable Object> require =
        (condition, value) -> {
          if (value != null) {
            where.add(condition);
            values.add(value);
          }
        };
    where.add(filter.ended() ? "true" : "f.in_force");
    where.add(filter.promise() == null ? "p.kind = 'lease'" : "true");
    require.accept("x.owner = ?", filter.promise());
    require.accept("p.holder = ?", filter.holder());
    require.accept("x.kind = ?", filter.kind() == null ? null : filter.kind().label());
    require.accept("(x.kind <> 'escrow' or x.key = ?)", filter.key());
    if (on != null) {
      require.accept("x.relation = ?::oid", on.relation());
      require.accept("(x.column_name is null or x.column_name = ?)", on.column());
    }
    values.add(limit);
    String query = ENTRIES.formatted(ESCROW, OF_ROWS.formatted(rowClaims), where);
    return sql.each(query, row -> sink.accept(entry(row)), values.toArray());
  }

  private static Entry entry(ResultSet row) throws SQLException {
    return new Entry(
        new Reserved(
            new ReservationId(row.getObject("owner", UUID.class), row.getInt("number")),
            Sql.constant(Reservation.Kind.class, row, "kind"),
            row.getString("target"),
            row.getString("key"),
            row.getString("condition"),
            row.getBigDecimal("held"),
            row.getBigDecimal("incoming"),
            row.getString("value")),
        row.getString("holder"),
        requireNonNull(Rows.instant(row, "expires_at")),
        row.getBoolean("in_force"),
        row.getString("failure"));
  }
}
