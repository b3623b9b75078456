package io.earmark.internal.store;

import io.earmark.ReservationId;
import io.earmark.internal.row.RowWish;
import org.jspecify.annotations.Nullable;

/**
 * A reservation of a cell or of rows that has just been granted.
 *
 * @param id its lease and number
 * @param wish what it is
 * @param value what its cell holds
 */
public record Placement(ReservationId id, RowWish wish, @Nullable String value) {}
