package io.earmark.internal.batch;

import io.earmark.Claimant;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.Owner;
import java.util.List;

/** Leaves a decision to a later batch. */
final class Postponed extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final Reply.Obstacle obstacle;
  private final transient List<ItemId> items;
  private final String reason;

  /** For a reason that only time will change. */
  Postponed(String reason) {
    this(Reply.Obstacle.OTHER, List.of(), reason);
  }

  Postponed(Reply.Obstacle obstacle, List<ItemId> items, String reason) {
    super(reason, null, false, false);
    this.obstacle = obstacle;
    this.items = items;
    this.reason = reason;
  }

  static Postponed uncleared() {
    return new Postponed("the claims that had ended in its way were not cleared");
  }

  /** Another session has an owner's lock. */
  static Postponed locked(Owner owner) {
    String kind = owner.kind() == Claimant.TRANSACTION ? "branch" : owner.kind().label();
    return new Postponed(kind + " " + Conflicts.name(owner) + " stayed locked by another session");
  }

  <R> Reply<R> reply() {
    return new Reply.Later<>(obstacle, items, reason);
  }
}
