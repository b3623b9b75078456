package io.earmark.internal.postgres.bistate;

import java.util.List;
import java.util.UUID;

/** A call must wait until some branches have voted or ended. */
final class InTheWay extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final UUID[] branches;
  private final boolean queued;

  private InTheWay(List<UUID> branches, boolean queued, String what) {
    super("Transaction " + branches.get(0) + " " + what + ".", null, false, false);
    this.branches = branches.toArray(UUID[]::new);
    this.queued = queued;
  }

  /** Stops the call, unless there are none. */
  static void unless(List<UUID> branches, String verb, TableForm table) {
    if (!branches.isEmpty()) {
      throw new InTheWay(
          branches,
          false,
          "has %s rows of %s that this needs, and has not voted"
              .formatted(verb, table.heading().name()));
    }
  }

  /** Likewise for older branches that are waiting themselves. */
  static void behind(List<UUID> branches) {
    if (!branches.isEmpty()) {
      throw new InTheWay(branches, true, "has been waiting longer for rows that this needs");
    }
  }

  List<UUID> branches() {
    return List.of(branches);
  }

  boolean isQueued() {
    return queued;
  }
}
