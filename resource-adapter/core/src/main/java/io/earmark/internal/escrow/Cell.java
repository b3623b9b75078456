package io.earmark.internal.escrow;

import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/**
 * What the user's row says about an item.
 *
 * @param stored the column's value; null if it is null, or not a finite number
 * @param min the tightest lower bound, inclusive
 * @param max the tightest upper bound, inclusive
 * @param nullBound the name of a bound column that is null in this row, if any
 */
public record Cell(
    @Nullable BigDecimal stored, BigDecimal min, BigDecimal max, @Nullable String nullBound) {}
