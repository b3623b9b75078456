package io.earmark.cli.output;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A list inside a result.
 *
 * @param names the fields of each row
 * @param rows their values
 */
record Grid(List<String> names, List<List<@Nullable Object>> rows) {}
