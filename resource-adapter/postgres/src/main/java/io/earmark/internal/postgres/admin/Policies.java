package io.earmark.internal.postgres.admin;

import static io.earmark.internal.postgres.admin.Rulebook.require;

import io.earmark.ErrorCode;
import io.earmark.Reservation;
import io.earmark.Terms;
import io.earmark.internal.config.Durations;
import io.earmark.internal.policy.Policy;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** Checks, stores and removes policies. */
public final class Policies {

  private static final int MAX_DIGITS = 1000;
  private static final List<String> OF_AMOUNTS =
      List.of(Policy.QUOTA, Reservation.Kind.ESCROW.label());
  private static final List<String> OF_ROWS =
      List.of(Reservation.Kind.SLOT.label(), Reservation.Kind.SHARED_SLOT.label());

  private static final String ALL =
      """
      select *, (extract(epoch from max_duration) * 1000)::bigint as millis
      from earmark.policy order by name""";

  private static final String INSERT =
      """
      insert into earmark.policy
        (name, principal, group_name, kinds, target, max_amount, max_count, max_duration, roles, programs, readable, readable_if)
      values (?, ?, ?, ?, ?, ?, ?, ?::bigint * interval '1 millisecond', ?, ?, ?, ?)""";

  private static final String DELETE = "delete from earmark.policy where name = ?";

  private final Sql sql;
  private final Rulebook rulebook;

  Policies(Sql sql) {
    this.sql = sql;
    this.rulebook = new Rulebook(sql);
  }

  /**
   * Stores a policy, whose target is as an operator typed it. One that names neither kinds nor
   * roles allows every kind that its target can have.
   */
  public Definition<Policy> add(Policy draft, boolean replace) {
    return rulebook.changing(
        () -> {
          Policy policy = checked(draft);
          List<Policy> all = all();
          Definition.Change change =
              Rulebook.change(
                  "policy " + policy.name(), named(all, policy.name()), policy, replace);
          int count = all.size() + (change == Definition.Change.ADDED ? 1 : 0);
          require(
              count <= Policy.MAX_POLICIES,
              "A database has at most " + Policy.MAX_POLICIES + " policies. Use groups.");
          if (change != Definition.Change.NONE) {
            store(policy);
          }
          return new Definition<>(policy, change, count);
        });
  }

  /** Every policy, by name. */
  public List<Policy> list() {
    return sql.reading(this::all);
  }

  /** The policy with this name. */
  public Policy find(String name) {
    return sql.reading(() -> existing(all(), name));
  }

  /** Removes a policy, and returns how many are left. */
  public int remove(String name) {
    return rulebook.changing(
        () -> {
          List<Policy> all = all();
          sql.execute(DELETE, existing(all, name).name());
          return all.size() - 1;
        });
  }

  private Policy checked(Policy draft) {
    Rulebook.requireName("policy", draft.name());
    Rulebook.requireText("A principal's name", draft.principal());
    Rulebook.requireText("A group's name", draft.group());
    List<String> roles = rulebook.roleNames();
    draft.roles().forEach(r -> rulebook.requireKnown(ErrorCode.BAD_DEFINITION, "role", r, roles));
    Targets.Found on = draft.target() == null ? null : new Targets(sql).find(draft.target().name());
    Policy policy =
        new Policy(
            draft.name(),
            draft.principal(),
            draft.group(),
            kinds(draft, on != null && on.column() != null),
            on == null ? null : on.target(),
            draft.maxAmount() == null ? null : plain(draft.maxAmount()),
            draft.maxCount(),
            draft.maxDuration() == null ? null : Duration.ofMillis(draft.maxDuration().toMillis()),
            roles.stream().filter(draft.roles()::contains).sorted().toList(),
            new Programs(sql).checked(draft.sharing(), on));
    requireLimitsToApply(policy);
    return policy;
  }

  private List<String> kinds(Policy draft, boolean onColumn) {
    for (String kind : draft.kinds()) {
      rulebook.requireKnown(ErrorCode.BAD_DEFINITION, "kind", kind, Policy.KINDS);
      require(
          !onColumn || !OF_ROWS.contains(kind),
          "A " + kind + " reserves whole rows, so its policy is on a table, not on a column.");
    }
    boolean every = draft.kinds().isEmpty() && draft.roles().isEmpty() && draft.sharing().isEmpty();
    return Policy.KINDS.stream()
        .filter(
            kind ->
                every
                    ? isLimited(kind, draft) && !(onColumn && OF_ROWS.contains(kind))
                    : draft.kinds().contains(kind))
        .toList();
  }

  /** A policy that only limits amounts must not open the way to a slot on the whole table. */
  private static boolean isLimited(String kind, Policy draft) {
    return OF_AMOUNTS.contains(kind)
        ? draft.maxAmount() != null || draft.maxCount() == null
        : draft.maxCount() != null || draft.maxAmount() == null;
  }

  private static BigDecimal plain(BigDecimal amount) {
    require(
        amount.signum() > 0
            && amount.precision() <= MAX_DIGITS
            && Math.abs((long) amount.scale()) <= MAX_DIGITS,
        "The limit on the amount is above zero, and has at most " + MAX_DIGITS + " digits.");
    return new BigDecimal(amount.stripTrailingZeros().toPlainString());
  }

  /** A limit that limits nothing would leave its author believing that it does. */
  private static void requireLimitsToApply(Policy policy) {
    Duration longest = policy.maxDuration();
    require(
        longest == null || (!longest.isZero() && longest.compareTo(Terms.LONGEST) <= 0),
        "The limit on the duration is from 1ms to " + Durations.format(Terms.LONGEST) + ".");
    require(
        policy.maxCount() == null || policy.maxCount() > 0,
        "The limit on the count is at least 1.");
    require(
        !policy.kinds().isEmpty()
            || ((policy.target() == null || !policy.sharing().columns().isEmpty())
                && longest == null),
        "A target or a duration limits what is reserved, not a role or a program, and this policy has no kind.");
    require(
        policy.maxAmount() == null || policy.kinds().stream().anyMatch(OF_AMOUNTS::contains),
        "An amount limits quotas and escrow, and this policy allows neither.");
    require(
        policy.maxCount() == null || !OF_AMOUNTS.containsAll(policy.kinds()),
        "A count limits reservations of cells and rows, and this policy allows none.");
  }

  private void store(Policy policy) {
    sql.execute(DELETE, policy.name());
    sql.execute(
        INSERT,
        policy.name(),
        policy.principal(),
        policy.group(),
        policy.kinds().toArray(String[]::new),
        policy.target() == null ? null : policy.target().name(),
        policy.maxAmount(),
        policy.maxCount(),
        Rulebook.millis(policy.maxDuration()),
        policy.roles().toArray(String[]::new),
        policy.sharing().programs().toArray(String[]::new),
        policy.sharing().columns().toArray(String[]::new),
        policy.sharing().rows());
  }

  private Policy existing(List<Policy> all, String name) {
    List<String> names = all.stream().map(Policy::name).toList();
    return named(all, name)
        .orElseThrow(() -> rulebook.unknown(ErrorCode.UNKNOWN_NAME, "policy", name, names));
  }

  private static Optional<Policy> named(List<Policy> all, String name) {
    return all.stream().filter(policy -> policy.name().equals(name)).findAny();
  }

  private List<Policy> all() {
    return sql.list(
        ALL,
        row ->
            new Policy(
                row.getString("name"),
                row.getString("principal"),
                row.getString("group_name"),
                Sql.strings(row, "kinds"),
                Rulebook.target(row),
                row.getBigDecimal("max_amount"),
                row.getObject("max_count", Integer.class),
                Rulebook.duration(row, "millis"),
                Sql.strings(row, "roles"),
                new Policy.Sharing(
                    Sql.strings(row, "programs"),
                    Sql.strings(row, "readable"),
                    row.getString("readable_if"))));
  }
}
