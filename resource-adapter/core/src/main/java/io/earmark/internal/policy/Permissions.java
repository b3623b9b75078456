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
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * What one caller may do. With no policy at all, anything; otherwise what some one policy allows in
 * full.
 *
 * @param open whether there is no policy
 * @param identity the caller
 * @param policies those that are for the caller
 * @param others the rest
 */
public record Permissions(
    boolean open, Identity identity, List<Policy> policies, List<Policy> others) {
  /** What these policies, which are all that exist, give a caller. */
  public static Permissions of(List<Policy> all, Identity identity) {
    return new Permissions(
        all.isEmpty(),
        identity,
        all.stream().filter(p -> p.isFor(identity)).toList(),
        all.stream().filter(p -> !p.isFor(identity)).toList());
  }

  /** Whether it matters how much the caller has already. */
  public boolean counts() {
    return policies.stream().anyMatch(p -> p.maxAmount() != null || p.maxCount() != null);
  }

  /** Refuses a role that no policy names. */
  public void requireRole(String role) {
    require(
        "assume the role " + role,
        policy -> policy.roles().contains(role),
        policy -> Optional.empty());
  }

  /** Refuses a lease that would last longer than any reservation under it could. */
  public void requireLease(Duration lifetime) {
    Predicate<Policy> fitting = p -> p.kinds().stream().anyMatch(k -> !k.equals(Policy.QUOTA));
    require("hold a lease", fitting, policy -> tooLong(policy, lifetime));
  }

  /** Refuses a claim that would last this long from its quota's or lease's grant. */
  public void require(Ask ask, Duration lifetime) {
    Predicate<Policy> fitting =
        p -> p.kinds().contains(ask.kind()) && (p.target() == null || ask.isOn(p.target()));
    String what =
        ask.kind().equals(Policy.QUOTA) ? "a quota" : "this " + ask.kind() + " reservation";
    require(
        "have " + what + " on " + ask.target(),
        fitting,
        policy -> tooMuch(policy, ask).or(() -> tooLong(policy, lifetime)));
  }

  private void require(
      String what, Predicate<Policy> fitting, Function<Policy, Optional<String>> objection) {
    List<String> objections = new ArrayList<>();
    for (Policy policy : policies.stream().filter(fitting).toList()) {
      Optional<String> against = objection.apply(policy);
      if (against.isEmpty()) {
        return;
      }
      objections.add(" Policy " + policy.name() + " allows " + against.get() + ".");
    }
    if (!open) {
      others.stream()
          .filter(
              policy ->
                  policy.principal() == null
                      && fitting.test(policy)
                      && objection.apply(policy).isEmpty())
          .forEach(
              policy ->
                  objections.add(
                      " Policy " + policy.name() + " is for group " + policy.group() + "."));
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
