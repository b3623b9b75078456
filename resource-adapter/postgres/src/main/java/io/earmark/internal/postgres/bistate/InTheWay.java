package io.earmark.internal.postgres.bistate;

import java.util.List;
import java.util.UUID;

/** A call must wait until some branches have voted or ended. */
final class InTheWay extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final UUID[] branches;

  private InTheWay(List<UUID> branches, String reason) {
    super(reason, null, false, false);
    this.branches = branches.toArray(UUID[]::new);
  }

  /** Stops the call, unless there are none. */
  static void unless(List<UUID> branches, String verb, TableForm table) {
    if (!branches.isEmpty()) {
      throw new InTheWay(
          branches,
          "Transaction %s has %s rows of %s that this needs, and has not voted."
              .formatted(branches.get(0), verb, table.heading().name()));
    }
  }

  List<UUID> branches() {
    return List.of(branches);
  }
}
