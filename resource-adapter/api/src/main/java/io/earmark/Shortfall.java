package io.earmark;

import java.io.Serializable;
import java.math.BigDecimal;

/**
 * An item that cannot give, or has no room for, what a request asked of it.
 *
 * @param column the governed column
 * @param key the row's key as text; the parts of a composite key are joined by commas
 * @param change the net change asked for: negative to take, positive to add
 * @param numbers the item at that moment, as the asking transaction saw it
 */
public record Shortfall(String column, String key, BigDecimal change, Numbers numbers)
    implements Serializable {}
