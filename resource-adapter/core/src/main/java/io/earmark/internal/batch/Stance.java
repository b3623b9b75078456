package io.earmark.internal.batch;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.LeaseHandle;
import io.earmark.Promise;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.BranchRules;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.Ruling;
import io.earmark.internal.owner.Verdict;
import io.earmark.internal.role.Role;
import io.earmark.internal.store.Wanted;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a request brings to a conflict.
 *
 * @param branch the transaction that it is made in
 * @param sources the quotas and leases that it uses
 * @param role that transaction's role
 * @param caller who assumed the role
 * @param timeLeft until that transaction's time-out, which its first grant turns into a deadline on
 *     the store's clock
 */
public record Stance(
    @Nullable UUID branch,
    List<Promise> sources,
    @Nullable Role role,
    String caller,
    Supplier<Duration> timeLeft) {
  /** No transaction, quota, lease or role. */
  public static final Stance NONE = new Stance(null, List.of(), null, "", () -> Duration.ZERO);

  /** The most quotas and leases that one transaction uses. */
  public static final int MAX_SOURCES = 16;

  /** That of a transaction that has just begun. */
  public static Stance of(UUID branch, Supplier<Duration> timeLeft) {
    return new Stance(branch, List.of(), null, "", timeLeft);
  }

  /** The same, in a role. */
  public Stance assuming(Role assumed, String by) {
    return new Stance(branch, sources, assumed, by, timeLeft);
  }

  /** The same, also using this quota or lease. */
  public Stance using(Promise promise) {
    if (sources.contains(promise)) {
      return this;
    }
    if (sources.size() == MAX_SOURCES) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST,
          "A transaction uses at most " + MAX_SOURCES + " quotas and leases.");
    }
    return with(Stream.concat(sources.stream(), Stream.of(promise)));
  }

  /**
   * In drawing order: what a request names, then quotas, whose rest is lost anyway, then leases.
   */
  public Stance preferring(@Nullable Promise named) {
    return sources.size() < 2
        ? this
        : with(
            sources.stream()
                .sorted(
                    Comparator.comparing((Promise source) -> !source.equals(named))
                        .thenComparing(LeaseHandle.class::isInstance)));
  }

  /** As another, but with the quotas and leases that both use in the order of this one. */
  public Stance like(Stance other) {
    return other.sources.size() < 2
        ? other
        : other.with(Stream.concat(sources.stream(), other.sources.stream()).distinct());
  }

  private Stance with(Stream<Promise> others) {
    return new Stance(branch, others.toList(), role, caller, timeLeft);
  }

  List<UUID> sourceIds() {
    return sources.isEmpty() ? List.of() : sources.stream().map(Promise::id).toList();
  }

  @Nullable String roleName() {
    return role == null ? null : role.name();
  }

  @Nullable String exclusiveRole() {
    return role != null && role.exclusive() ? role.name() : null;
  }

  Duration longestWait() {
    return role == null ? Duration.ZERO : role.longestWait();
  }

  /** Adds what its role needs to know, for a request on these items. */
  void want(Wanted wanted, Set<ItemId> items) {
    if (role != null && branch != null) {
      wanted.owners().add(branch);
      wanted.inquiry().roles().add(role);
    }
    if (exclusiveRole() != null) {
      wanted.inquiry().roleItems().addAll(items);
    }
  }

  /** Refuses a transaction that can only roll back, so that nobody suffers for it. */
  void requireAlive(Ledger ledger) {
    Owner owner = branch == null ? null : ledger.owner(branch);
    if (timeLeft.get().isNegative()) {
      throw new Doomed(Verdict.TIMED_OUT.reason());
    }
    Verdict objection =
        owner == null ? null : BranchRules.objection(owner, owner.steps(), ledger.now());
    if (owner != null && objection != null) {
      throw new Doomed(Ruling.on(owner, objection).reason());
    }
  }

  /** Whom a victim is told about. */
  String actor() {
    return caller + " in role " + roleName() + ", transaction " + branch;
  }
}
