package io.earmark.simulator.audit;

import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** One attempt to commit some changes, and what its client has been told of its fate. */
public final class Deal {
  /** The net change to each item. */
  public final Map<String, Long> changes = new TreeMap<>();

  /** What no other deal may also commit with: its request ids, and its quota. */
  public final Set<String> tokens = new TreeSet<>();

  final String label;
  private final Auditor auditor;
  private boolean offered;
  private boolean owed;
  private boolean contested;
  private boolean applied;
  private boolean failed;

  Deal(Auditor auditor, String label) {
    this.auditor = auditor;
    this.label = label;
  }

  public void change(String key, long delta) {
    changes.merge(key, delta, Long::sum);
    changes.remove(key, 0L);
  }

  /** Someone is about to ask for its commit. */
  public void offer() {
    if (!offered && !failed) {
      changes.forEach((key, delta) -> auditor.account(key).possibly(delta));
      offered = true;
    }
  }

  /** It has voted, and its manager has decided to commit it. */
  public void owe() {
    offer();
    owed = true;
  }

  /** An operator is about to ask for its rollback. */
  public void contest() {
    contested = true;
  }

  public void confirm() {
    auditor.check(
        offered && !failed,
        Guarantee.EXACTLY_ONCE,
        () -> this + " is said to have committed, after it had failed or with nobody asking.");
    if (offered && !failed && !applied) {
      applied = true;
      changes.forEach(auditor::confirm);
    }
  }

  public void fail() {
    auditor.check(
        !applied,
        Guarantee.EXACTLY_ONCE,
        () -> this + " is said to have failed, after it had committed.");
    auditor.check(
        !owed || contested,
        Guarantee.PROMISES,
        () -> this + " had voted to commit, and could not.");
    if (offered && !failed && !applied) {
      changes.forEach((key, delta) -> auditor.account(key).resolve(delta));
    }
    failed = true;
  }

  boolean must() {
    return applied || (owed && !contested);
  }

  boolean may() {
    return offered && !failed;
  }

  @Override
  public String toString() {
    return label + " " + changes;
  }
}
