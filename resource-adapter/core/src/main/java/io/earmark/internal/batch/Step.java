package io.earmark.internal.batch;

import io.earmark.internal.escrow.Item;
import io.earmark.internal.escrow.ItemId;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A request's place in its branch.
 *
 * @param xid the manager's name for the branch
 * @param before how many requests it has been granted so far
 * @param own items that its transaction has written and locked, as its own connection sees them
 * @param bound whether Earmark has that connection
 */
public record Step(@Nullable String xid, int before, Map<ItemId, Item> own, boolean bound) {}
