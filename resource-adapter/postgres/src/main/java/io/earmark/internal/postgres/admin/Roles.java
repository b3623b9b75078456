package io.earmark.internal.postgres.admin;

import static io.earmark.internal.postgres.admin.Rulebook.require;

import io.earmark.Claimant;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Request;
import io.earmark.internal.config.Durations;
import io.earmark.internal.role.Role;
import io.earmark.internal.role.Rule;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** Checks, stores and removes roles. */
public final class Roles {

  /** The most roles in one database. */
  public static final int MAX_ROLES = 1000;

  private static final String RULES =
      """
      select *, (extract(epoch from older_than) * 1000)::bigint as age,
             coalesce(extract(epoch from wait) * 1000, 0)::bigint as patience
      from earmark.role_rule where role = ? order by position""";

  private static final String INSERT_RULE =
      """
      insert into earmark.role_rule
        (role, position, event, target, holder, rival_role, older_than, action, wait)
      values (?, ?, ?, ?, ?, ?, ?::bigint * interval '1 millisecond', ?,
              nullif(?::bigint, 0) * interval '1 millisecond')""";

  private static final String DELETE = "delete from earmark.role where name = ?";

  private static final String NAMED_BY =
      """
      select 'policy ' || name from earmark.policy where ? = any (roles)
      union select 'role ' || role from earmark.role_rule where rival_role = ? and role <> rival_role
      order by 1 limit 10""";

  private final Sql sql;
  private final Rulebook rulebook;

  Roles(Sql sql) {
    this.sql = sql;
    this.rulebook = new Rulebook(sql);
  }

  /** Stores a role, whose targets are as an operator typed them. */
  public Definition<Role> add(Role draft, boolean replace) {
    return rulebook.changing(
        () -> {
          List<String> names = rulebook.roleNames();
          Role role = checked(draft, names);
          Definition.Change change =
              Rulebook.change("role " + role.name(), read(role.name()), role, replace);
          int count = names.size() + (change == Definition.Change.ADDED ? 1 : 0);
          require(count <= MAX_ROLES, "A database has at most " + MAX_ROLES + " roles.");
          if (change != Definition.Change.NONE) {
            store(role);
          }
          return new Definition<>(role, change, count);
        });
  }

  /** Every role, by name. */
  public List<Role> list() {
    return sql.reading(() -> rulebook.roleNames().stream().map(this::existing).toList());
  }

  /** The role with this name. */
  public Role find(String name) {
    return sql.reading(() -> existing(name));
  }

  /** Removes a role that no policy or other role names, and returns it. */
  public Role remove(String name) {
    requireNotBuiltIn(name);
    return rulebook.changing(
        () -> {
          Role role = existing(name);
          List<String> users = sql.list(NAMED_BY, row -> row.getString(1), name, name);
          require(
              users.isEmpty(),
              "Role %s is named by %s. Change that first."
                  .formatted(name, String.join(", ", users)));
          sql.execute(DELETE, name);
          return role;
        });
  }

  private static void requireNotBuiltIn(String name) {
    require(
        !name.equalsIgnoreCase(Role.OWNER),
        "The role " + Role.OWNER + " is built in, and cannot be changed or removed.");
  }

  private Role checked(Role draft, List<String> others) {
    Rulebook.requireName("role", draft.name());
    requireNotBuiltIn(draft.name());
    require(
        draft.rules().size() <= Role.MAX_RULES,
        "A role has at most %s rules, not %s.".formatted(Role.MAX_RULES, draft.rules().size()));
    List<String> names = Stream.concat(others.stream(), Stream.of(draft.name())).toList();
    List<Rule> rules = new ArrayList<>();
    for (Rule rule : draft.rules()) {
      try {
        rules.add(checked(rule, draft.name(), names));
      } catch (EarmarkException e) {
        throw new EarmarkException(e.code(), "Rule " + (rules.size() + 1) + ": " + e.reason(), e);
      }
    }
    return new Role(draft.name(), draft.exclusive(), rules);
  }

  private Rule checked(Rule rule, String role, List<String> roles) {
    Rulebook.requireText("A holder's name", rule.holder());
    if (rule.rivalRole() != null) {
      rulebook.requireKnown(ErrorCode.BAD_DEFINITION, "role", rule.rivalRole(), roles);
    }
    requireToMatchSomething(rule);
    require(
        rule.action() != Rule.Action.PREEMPT
            || !(role.equals(rule.rivalRole()) || Role.OWNER.equals(rule.rivalRole())),
        "No role preempts a transaction in its own role, or in the role " + Role.OWNER + ".");
    require(
        rule.action() != Rule.Action.WAIT
            || (rule.patience().toMillis() > 0 && rule.patience().compareTo(Request.MAX_WAIT) <= 0),
        "A wait needs a duration from 1ms to %s, such as: wait 2s"
            .formatted(Durations.format(Request.MAX_WAIT)));
    return new Rule(
        rule.event(),
        rule.target() == null ? null : new Targets(sql).find(rule.target().name()).target(),
        rule.holder(),
        rule.rivalRole(),
        rule.olderThan() == null ? null : Duration.ofMillis(rule.olderThan().toMillis()),
        rule.action(),
        Duration.ofMillis(rule.patience().toMillis()));
  }

  private static void requireToMatchSomething(Rule rule) {
    boolean ofPromises =
        rule.holder() != null || rule.event() == Claimant.QUOTA || rule.event() == Claimant.LEASE;
    boolean ofTransactions = rule.rivalRole() != null || rule.event() == Claimant.TRANSACTION;
    require(
        !(ofPromises && ofTransactions),
        "It can never match: only a quota or lease has a holder, and only a transaction a role.");
    require(
        !(ofPromises && rule.action() == Rule.Action.PREEMPT),
        "Only a transaction can be preempted. For a quota or lease, write revoke.");
    require(
        !(ofTransactions && rule.action() == Rule.Action.REVOKE),
        "Only a quota or lease can be revoked. For a transaction, write preempt.");
  }

  private void store(Role role) {
    sql.execute(DELETE, role.name());
    sql.execute(
        "insert into earmark.role (name, exclusive) values (?, ?)", role.name(), role.exclusive());
    int position = 0;
    for (Rule rule : role.rules()) {
      sql.execute(
          INSERT_RULE,
          role.name(),
          ++position,
          rule.event() == null ? null : rule.event().label(),
          rule.target() == null ? null : rule.target().name(),
          rule.holder(),
          rule.rivalRole(),
          Rulebook.millis(rule.olderThan()),
          rule.action().name().toLowerCase(Locale.ROOT),
          rule.patience().toMillis());
    }
  }

  private Role existing(String name) {
    return read(name)
        .orElseThrow(
            () -> rulebook.unknown(ErrorCode.UNKNOWN_NAME, "role", name, rulebook.roleNames()));
  }

  private Optional<Role> read(String name) {
    return sql.first(
            "select exclusive from earmark.role where name = ?", row -> row.getBoolean(1), name)
        .map(exclusive -> new Role(name, exclusive, sql.list(RULES, Roles::rule, name)));
  }

  private static Rule rule(ResultSet row) throws SQLException {
    return new Rule(
        row.getString("event") == null ? null : Sql.constant(Claimant.class, row, "event"),
        Rulebook.target(row),
        row.getString("holder"),
        row.getString("rival_role"),
        Rulebook.duration(row, "age"),
        Sql.constant(Rule.Action.class, row, "action"),
        Duration.ofMillis(row.getLong("patience")));
  }
}
