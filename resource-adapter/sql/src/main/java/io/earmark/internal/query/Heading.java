package io.earmark.internal.query;

import java.util.List;
import java.util.Map;

/**
 * A bi-state table, as statements name it.
 *
 * @param id its number
 * @param name its name in messages
 * @param columns its columns, in order
 * @param byText for the columns whose equal values have equal texts: integer, text, uuid, boolean
 *     or date
 */
public record Heading(int id, String name, List<String> columns, Map<String, String> byText) {}
