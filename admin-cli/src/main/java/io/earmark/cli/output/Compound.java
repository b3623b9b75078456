package io.earmark.cli.output;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A value that is an object in JSON, and one cell in a table or CSV.
 *
 * @param fields the object's
 * @param text the cell's
 */
public record Compound(Map<String, @Nullable Object> fields, String text) {}
