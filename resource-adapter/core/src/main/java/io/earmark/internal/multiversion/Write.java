package io.earmark.internal.multiversion;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A write that has passed its table's types and checks.
 *
 * @param op what it does
 * @param key the key of the row that it leaves; null for a delete
 * @param image that row
 * @param needs what it does to unique and foreign keys, in the order of their kinds
 */
public record Write(
    Lock.Op op,
    @Nullable String key,
    @Nullable Map<String, @Nullable String> image,
    List<KeyNeed> needs) {}
