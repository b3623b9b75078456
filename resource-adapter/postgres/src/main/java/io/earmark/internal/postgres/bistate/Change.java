package io.earmark.internal.postgres.bistate;

import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What a statement does with one row.
 *
 * @param condition when, as the statement sees it
 * @param was the row that it removes
 * @param version that row's version; 0 if it is the user's own
 * @param becomes the row that it adds
 */
record Change(int condition, @Nullable Row was, long version, @Nullable Row becomes) {

  /** A row's key, and the text of each column. */
  record Row(String key, List<@Nullable String> image) {}

  /** Whether it can make a difference to these columns. */
  boolean touches(TableForm table, List<String> columns) {
    Row old = was;
    Row now = becomes;
    return old == null
        || now == null
        || columns.stream()
            .mapToInt(table.heading().columns()::indexOf)
            .anyMatch(i -> !Objects.equals(old.image.get(i), now.image.get(i)));
  }
}
