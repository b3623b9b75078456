package io.earmark.internal.store;

import io.earmark.internal.escrow.ItemId;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * One transaction's change to one item.
 *
 * @param item the item
 * @param delta the change
 * @param owner the transaction
 * @param requestId the request's id, if it had one
 * @param at when it committed
 * @param withheld whether it is an add that stays out of the row, and cannot be spent, until its
 *     transaction terminates
 */
public record Version(
    ItemId item,
    BigDecimal delta,
    UUID owner,
    @Nullable String requestId,
    Instant at,
    boolean withheld) {}
