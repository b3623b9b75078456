package io.earmark.internal.query;

import io.earmark.internal.query.Relation.Selection;
import io.earmark.internal.query.Relation.Table;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * An INSERT, UPDATE or DELETE: for each row of a selection, it removes that row, adds some, or
 * both.
 *
 * @param table what it writes, which is also the one source if it removes
 * @param from the selection; with no source for a list of VALUES
 * @param removes whether the selected rows go
 * @param added the rows to add, by column; empty for DEFAULT. A column that is left out keeps the
 *     removed row's value, or has its default.
 */
public record Write(
    Table table, Selection from, boolean removes, List<Map<String, Optional<Expression>>> added) {}
