package io.earmark.internal.batch;

import io.earmark.ErrorCode;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Line;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Claim;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Keeps a second transaction in an exclusive role off the items of the first. */
final class Exclusion {
  private Exclusion() {}

  static void require(Ledger ledger, Stance stance, List<Line> lines, Patience patience) {
    String role = stance.exclusiveRole();
    if (role == null) {
      return;
    }
    Map<ItemId, Line> wanted = new HashMap<>();
    lines.forEach(line -> wanted.put(line.item(), line));
    for (Claim claim : ledger.state().claims().values()) {
      Line line = role.equals(claim.role()) ? wanted.get(claim.id().item()) : null;
      Owner first = line == null ? null : ledger.live(claim.id().owner());
      if (line == null || first == null || first.id().equals(stance.branch())) {
        continue;
      }
      if (patience.forHolds()) {
        throw new Postponed("another transaction in role " + role + " kept " + line.describe());
      }
      throw Conflicts.refusal(
          ErrorCode.ROLE_TAKEN,
          "Cannot have %s in role %s: another transaction in that role was first."
              .formatted(line.describe(), role),
          List.of(
              Conflicts.with(
                  first, null, Conflicts.describe(first.kind(), claim.hold(), line.describe()))));
    }
  }
}
