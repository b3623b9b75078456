package io.earmark.internal.batch;

import static java.util.Objects.requireNonNull;

import io.earmark.Claimant;
import io.earmark.Standing;
import io.earmark.internal.escrow.Gap;
import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.PromiseRecord;
import io.earmark.internal.role.Rival;
import io.earmark.internal.role.Role;
import io.earmark.internal.role.Rule;
import io.earmark.internal.role.Victims;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.Notice;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a role's rules make of the claims in a request's way.
 *
 * @param ledger the batch
 * @param stance the request's
 * @param role its role
 * @param patience its patience
 * @param own the quotas and leases that it acts for
 */
record Eviction(Ledger ledger, Stance stance, Role role, Patience patience, Set<UUID> own) {
  /**
   * What the request lacks, and where that could come from.
   *
   * @param waiting whether to count the claims that it would wait for, beside those it may end
   */
  List<Victims.Need> needs(List<Gap> gaps, List<Contest.Blocker> blockers, boolean waiting) {
    List<Victims.Need> needs = new ArrayList<>();
    for (Contest.Blocker blocker : blockers) {
      Victims.Part part = new Victims.Part(BigDecimal.ONE, Set.of(blocker.owner().id()));
      needs.add(
          new Victims.Need(
              BigDecimal.ONE, yields(part, blocker.target(), waiting) ? List.of(part) : List.of()));
    }
    Map<ItemId, List<Claim>> claims =
        ledger.state().claims().values().stream()
            .filter(claim -> !claim.marked() && ledger.live(claim.id().owner()) != null)
            .sorted(Comparator.comparing(claim -> age(claim.id().owner())))
            .collect(Collectors.groupingBy(claim -> claim.id().item()));
    for (Gap gap : gaps) {
      List<Victims.Part> parts =
          claims.getOrDefault(gap.item(), List.of()).stream()
              .flatMap(claim -> parts(claim, gap.take(), waiting).stream())
              .filter(
                  part ->
                      part.amount().signum() > 0 && yields(part, gap.shortfall().column(), waiting))
              .toList();
      needs.add(new Victims.Need(gap.lack(), parts));
    }
    return needs;
  }

  /**
   * Whether some rule, or the caller, would wait, and the end of what it waits for could be enough.
   */
  boolean waits(List<Gap> gaps, List<Contest.Blocker> blockers) {
    List<Victims.Need> patient = needs(gaps, blockers, true);
    return patient.stream().allMatch(Victims.Need::canBeMet)
        && !patient.equals(needs(gaps, blockers, false));
  }

  private List<Victims.Part> parts(Claim claim, boolean take, boolean waiting) {
    UUID owner = claim.id().owner();
    List<Victims.Part> parts = new ArrayList<>();
    BigDecimal rest = claim.hold().side(take);
    for (Claim.Draw draw : claim.draws()) {
      BigDecimal drawn = Hold.of(draw.amount()).side(take);
      Claim source = ledger.claim(draw.source(), claim.id().item());
      boolean returns = source != null && draw.isFrom(source) && ledger.live(draw.source()) != null;
      if (returns && !(own.contains(draw.source()) && stance.sourceIds().contains(draw.source()))) {
        parts.add(new Victims.Part(drawn, Set.of(owner, draw.source())));
        rest = rest.subtract(drawn);
      }
    }
    parts.add(new Victims.Part(rest, Set.of(owner)));
    if (waiting && actsAgainst(claim, take)) {
      parts.add(new Victims.Part(claim.hold().net().abs(), Set.of(owner)));
    }
    return parts;
  }

  /** Whether a hold's commit would move the item the way that the request needs. */
  private static boolean actsAgainst(Claim claim, boolean take) {
    return claim.hold().net().signum() == (take ? 1 : -1);
  }

  private boolean yields(Victims.Part part, String target, boolean waiting) {
    return part.owners().stream()
        .map(id -> actionOn(requireNonNull(ledger.owner(id)), target))
        .allMatch(action -> action != Rule.Action.FAIL && (waiting || action != Rule.Action.WAIT));
  }

  private Rule.Action actionOn(Owner owner, String target) {
    if (owner.id().equals(stance.branch())
        || own.contains(owner.id())
        || stance.sourceIds().contains(owner.id())) {
      return Rule.Action.FAIL;
    }
    PromiseRecord terms = ledger.state().promises().get(owner.id());
    Rival rival =
        new Rival(
            owner.kind(),
            target,
            terms == null ? null : terms.holder(),
            owner.role(),
            age(owner.id()));
    // The end of a quota or lease would roll back the transactions that use it.
    boolean immune =
        owner.state() == Owner.State.PREPARED
            || isPeer(owner.role())
            || ledger.state().around().usersRoles().getOrDefault(owner.id(), Set.of()).stream()
                .anyMatch(this::isPeer);
    return role.actionOn(rival, patience.waited())
        .filter(action -> !immune || action == Rule.Action.FAIL || action == Rule.Action.WAIT)
        .orElse(patience.forHolds() ? Rule.Action.WAIT : Rule.Action.FAIL);
  }

  private boolean isPeer(@Nullable String other) {
    return Role.OWNER.equals(other) || role.name().equals(other);
  }

  private Duration age(UUID owner) {
    Instant start = requireNonNull(ledger.owner(owner)).traits().startedAt();
    return start == null || start.isAfter(ledger.now())
        ? Duration.ZERO
        : Duration.between(start, ledger.now());
  }

  /** Whether the batch has every lock that ending these takes. */
  boolean canEnd(Set<UUID> victims) {
    return victims.stream()
        .flatMap(
            id -> Stream.concat(Stream.of(id), requireNonNull(ledger.owner(id)).sources().stream()))
        .map(ledger::live)
        .noneMatch(owner -> owner != null && ledger.busy(owner));
  }

  /** Ends them, tells them why, and frees what they had on the items that the batch has locked. */
  void end(Set<UUID> victims, String why) {
    Instant now = ledger.now();
    List<Owner> branches = new ArrayList<>();
    for (UUID id : victims) {
      Owner victim = requireNonNull(ledger.owner(id));
      if (victim.kind() == Claimant.TRANSACTION) {
        branches.add(
            victim.preempted("it was preempted by " + stance.actor() + " (" + why + ")", now));
      } else {
        Promises.end(
            ledger,
            victim,
            new PromiseRecord.Ending(Standing.State.REVOKED, now, stance.actor(), why));
      }
    }
    for (Owner branch : branches) {
      ledger.put(branch);
      Sources.follow(ledger, branch);
      ledger.changes().leftBehind.add(branch.id());
      ledger
          .changes()
          .notices
          .add(
              new Notice(
                  Notice.Type.PREEMPTED,
                  Claimant.TRANSACTION,
                  branch.id(),
                  null,
                  now,
                  stance.actor(),
                  why));
    }
    ledger.changes().requireFlush();
    ledger.catchUp();
  }
}
