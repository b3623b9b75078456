package io.earmark.internal.postgres.bistate;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A foreign key to or from a bi-state table.
 *
 * @param oid its gate
 * @param matches joins a child {@code c} to its parent {@code p}
 */
record ForeignKey(long oid, String name, End child, End parent, String matches) {

  /**
   * One of its tables.
   *
   * @param form null if it is an ordinary one
   * @param source that table in a FROM clause
   */
  record End(@Nullable TableForm form, String name, String source, List<String> columns) {
    boolean is(TableForm table) {
      return form != null && form.id() == table.id();
    }

    PossibleRows rows() {
      return form != null ? PossibleRows.of(form) : PossibleRows.ofOrdinary(source);
    }
  }
}
