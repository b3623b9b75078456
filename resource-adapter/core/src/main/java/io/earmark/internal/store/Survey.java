package io.earmark.internal.store;

import io.earmark.Reservation;
import io.earmark.ReservationId;
import io.earmark.internal.row.RowClaim;
import io.earmark.internal.row.RowWish;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * What the store found for one {@link Question}.
 *
 * @param obstacle why it could not look, or null
 * @param value what the cell holds
 * @param rowClaims the reservations of cells and rows that cover some of the same and may matter:
 *     the lease's own that are the same or have an undo owed, and those that could conflict
 * @param crossed those of them that conflict whatever their kind, since the reservation would let
 *     its row come under a slot
 * @param shown the temporary values that the lease's own were granted with
 * @param claims likewise the claims on items, of owners that were open or had committed, each with
 *     its item's name
 */
public record Survey(
    @Nullable Obstacle obstacle,
    @Nullable String value,
    List<RowClaim> rowClaims,
    Set<ReservationId> crossed,
    Map<ReservationId, Reservation.Temporary> shown,
    Map<Claim.Id, String> claims) {
  /** The most claims of either sort that are read. With this many there may be more. */
  public static final int MAX_CLAIMS = 1000;

  /**
   * A reservation that a lease is asking for.
   *
   * @param lease the lease
   * @param wish the reservation
   * @param changing the columns of the same row that the request would let it change
   */
  public record Question(UUID lease, RowWish wish, List<String> changing) {}

  /** Why a reservation cannot be judged. */
  public enum Obstacle {
    /** Another grant, or DDL, has the table. */
    TABLE,
    /** A slot must wait for the transactions that have written to its table. */
    WRITERS,
    /** Someone has locked the row. */
    ROW,
    /** There is no such row. */
    MISSING,
    /** The cell's column is generated, so nobody can change it directly. */
    GENERATED,
    /** A column has changed its type under one of the table's slots. */
    RETYPED,
    /** The table is no longer guarded. */
    REMOVED,
    /** A committed change is on its way to a cell that it covers. */
    UNTERMINATED
  }

  /** Whether there may be more claims than were read. */
  public boolean truncated() {
    return rowClaims.size() >= MAX_CLAIMS || claims.size() >= MAX_CLAIMS;
  }
}
