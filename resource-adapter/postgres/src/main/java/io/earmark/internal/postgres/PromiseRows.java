package io.earmark.internal.postgres;

import static java.util.Objects.requireNonNull;

import io.earmark.Claimant;
import io.earmark.Reservation;
import io.earmark.ReservationId;
import io.earmark.Reserved;
import io.earmark.Standing;
import io.earmark.internal.owner.PromiseRecord;
import io.earmark.internal.policy.Identity;
import io.earmark.internal.row.Extent;
import io.earmark.internal.row.RowClaim;
import io.earmark.internal.row.RowWish;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.Collection;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Quotas, leases and reservations, to and from their rows. */
public final class PromiseRows {
  private PromiseRows() {}

  /** A row of {@code earmark.promise}. */
  public static PromiseRecord promise(ResultSet row) throws SQLException {
    Instant endedAt = Rows.instant(row, "ended_at");
    return new PromiseRecord(
        PromiseRecord.handle(
            Rows.constant(Claimant.class, row.getString("kind")), row.getObject("id", UUID.class)),
        row.getString("holder"),
        new Identity(row.getString("principal"), Rows.strings(row, "groups")),
        requireNonNull(Rows.instant(row, "granted_at")),
        requireNonNull(Rows.instant(row, "expires_at")),
        row.getBoolean("fleeting"),
        row.getObject("used_by", UUID.class),
        endedAt == null
            ? null
            : new PromiseRecord.Ending(
                Rows.constant(Standing.State.class, row.getString("state")),
                endedAt,
                row.getString("ended_by"),
                row.getString("reason")));
  }

  static RowClaim rowClaim(ResultSet row, String target) throws SQLException {
    String key = row.getString("key");
    Extent scope =
        key != null
            ? new Extent.OneCell(key, row.getString("column_name"))
            : new Extent.Matching(
                StoredPredicates.decode(Rows.strings(row, "predicate")),
                row.getString("condition"));
    return new RowClaim(
        id(row), kind(row), target, scope, row.getBoolean("cancelled"), false, false);
  }

  static Reserved reserved(ResultSet row) throws SQLException {
    return new Reserved(
        id(row),
        kind(row),
        row.getString("target"),
        row.getString("key"),
        row.getString("condition"),
        row.getBigDecimal("held"),
        row.getBigDecimal("incoming"),
        row.getString("value"));
  }

  static ReservationId id(ResultSet row) throws SQLException {
    return new ReservationId(row.getObject("owner", UUID.class), row.getInt("number"));
  }

  static Reservation.Kind kind(ResultSet row) throws SQLException {
    return Rows.constant(Reservation.Kind.class, row.getString("kind"));
  }

  /** The two array parameters that name some reservations. */
  static Object[] ids(Collection<ReservationId> ids) {
    return new Object[] {
      Pipeline.array(ids, ReservationId::promise), Pipeline.array(ids, ReservationId::number)
    };
  }

  static @Nullable String key(RowWish wish) {
    return wish.scope() instanceof Extent.OneCell cell ? cell.key() : null;
  }

  static @Nullable String column(RowWish wish) {
    return wish.scope() instanceof Extent.OneCell cell ? cell.column() : null;
  }

  /** A slot's predicate, as the text of an array. */
  static @Nullable String predicate(RowWish wish) {
    return wish.scope() instanceof Extent.Matching rows
        ? Pipeline.array(StoredPredicates.encode(rows.predicate()))
        : null;
  }
}
