package io.earmark.internal.reconcile;

import io.earmark.change.Reconciliation;
import java.util.List;

/** Ends an attempt at a change set with a refusal. */
final class Conflicting extends RuntimeException {
  private static final long serialVersionUID = 1L;

  final transient List<Reconciliation.Conflict> conflicts;

  Conflicting(List<Reconciliation.Conflict> conflicts) {
    super(conflicts.get(0).reason(), null, true, false);
    this.conflicts = conflicts;
  }

  Conflicting(Reconciliation.Conflict conflict) {
    this(List.of(conflict));
  }

  static Conflicting of(Reconciliation.Conflict.Kind kind, String reason) {
    return new Conflicting(new Reconciliation.Conflict(kind, null, null, null, null, reason));
  }
}
