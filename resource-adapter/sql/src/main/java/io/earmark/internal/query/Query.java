package io.earmark.internal.query;

import java.util.List;

/**
 * A whole SELECT.
 *
 * @param relation what it computes
 * @param order its ORDER BY, as SQL over the columns c1, c2 and so on
 */
public record Query(Relation relation, List<String> order) {}
