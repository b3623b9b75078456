package io.earmark.internal.store;

import io.earmark.internal.row.RowClaim;
import io.earmark.internal.row.RowWish;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * What the store found for one {@link Question}.
 *
 * @param obstacle why it could not look, or null
 * @param value what the cell holds
 * @param rowClaims the reservations of cells and rows that cover some of the same and may matter:
 *     the lease's own, and those of a kind that could conflict.
 * @param claims likewise the claims on items, each with its item's name
 */
public record Survey(
    @Nullable Obstacle obstacle,
    @Nullable String value,
    List<RowClaim> rowClaims,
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
