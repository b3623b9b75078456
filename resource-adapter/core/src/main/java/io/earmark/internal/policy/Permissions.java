package io.earmark.internal.policy;

import io.earmark.ErrorCode;
import io.earmark.Outcome;
import io.earmark.RefusedException;
import io.earmark.internal.config.Durations;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * What one caller may do. With no policy at all, anything; otherwise what some one policy allows in
 * full.
 *
 * @param open whether there is no policy
 * @param identity the caller
 * @param policies those that are for the caller
 */
public record Permissions(boolean open, Identity identity, List<Policy> policies) {
  /** What these policies, which are all that exist, give a caller. */
  public static Permissions of(List<Policy> all, Identity identity) {
    return new Permissions(
        all.isEmpty(), identity, all.stream().filter(p -> p.isFor(identity)).toList());
  }

  /** Whether it matters how much the caller has already. */
  public boolean counts() {
    return policies.stream().anyMatch(p -> p.maxAmount() != null || p.maxCount() != null);
  }

  /** Refuses a role that no policy names. */
  public void requireRole(String role) {
    if (!open && policies.stream().noneMatch(policy -> policy.roles().contains(role))) {
      throw refuse("assume the role " + role, List.of());
    }
  }

  /** Refuses a lease that would last longer than any reservation under it could. */
  public void requireLease(Duration lifetime) {
    List<Policy> fitting =
        policies.stream()
            .filter(p -> p.kinds().stream().anyMatch(k -> !k.equals(Policy.QUOTA)))
            .toList();
    require("hold a lease", fitting, policy -> tooLong(policy, lifetime));
  }

  /** Refuses a claim that would last this long from its quota's or lease's grant. */
  public void require(Ask ask, Duration lifetime) {
    List<Policy> fitting =
        policies.stream()
            .filter(
                p -> p.kinds().contains(ask.kind()) && (p.target() == null || ask.isOn(p.target())))
            .toList();
    String what =
        ask.kind().equals(Policy.QUOTA) ? "a quota" : "this " + ask.kind() + " reservation";
    require(
        "have " + what + " on " + ask.target(),
        fitting,
        policy -> tooMuch(policy, ask).or(() -> tooLong(policy, lifetime)));
  }

  private void require(
      String what, List<Policy> fitting, Function<Policy, Optional<String>> objection) {
    List<String> objections = new ArrayList<>();
    for (Policy policy : fitting) {
      Optional<String> against = objection.apply(policy);
      if (against.isEmpty()) {
        return;
      }
      objections.add(" Policy " + policy.name() + " allows " + against.get() + ".");
    }
    if (!open) {
      throw refuse(what, objections);
    }
  }

  private static Optional<String> tooMuch(Policy policy, Ask ask) {
    if (policy.maxAmount() != null && ask.amount().compareTo(policy.maxAmount()) > 0) {
      return Optional.of(
          "%s of an item in all, and this would make %s"
              .formatted(policy.maxAmount().toPlainString(), ask.amount().toPlainString()));
    }
    return policy.maxCount() != null && ask.count() > policy.maxCount()
        ? Optional.of(
            "%d reservation(s) on a table, and this would make %d"
                .formatted(policy.maxCount(), ask.count()))
        : Optional.empty();
  }

  private static Optional<String> tooLong(Policy policy, Duration lifetime) {
    Duration most = policy.maxDuration();
    return most != null && lifetime.compareTo(most) > 0
        ? Optional.of(
            "%s from the grant, and this would make %s"
                .formatted(Durations.format(most), Durations.format(lifetime)))
        : Optional.empty();
  }

  private RefusedException refuse(String what, List<String> objections) {
    String reason =
        "No policy lets %s %s.%s See: earmark policy list"
            .formatted(
                identity.describe(),
                what,
                objections.stream().limit(3).collect(Collectors.joining()));
    return new RefusedException(new Outcome.Refused(ErrorCode.NOT_PERMITTED, reason, List.of()));
  }
}
