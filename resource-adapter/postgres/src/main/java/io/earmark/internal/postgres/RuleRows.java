package io.earmark.internal.postgres;

import io.earmark.Claimant;
import io.earmark.internal.policy.Policy;
import io.earmark.internal.policy.Target;
import io.earmark.internal.role.Role;
import io.earmark.internal.role.Rule;
import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Policies and roles, from their rows. */
final class RuleRows {
  static final String POLICIES =
      "select *, extract(epoch from max_duration) as seconds from earmark.policy order by name";

  /** A row for each rule, or one with no action for a role that has none. */
  static final String ROLE =
      """
      select r.name, r.exclusive, u.*, extract(epoch from u.older_than) as age, extract(epoch from u.wait) as patience
      from earmark.role r left join earmark.role_rule u on u.role = r.name where r.name = ? order by u.position""";

  static final String NO_ROLE =
      """
      select earmark.fail(214, 'There is no role %s.%s See: earmark role list', name,
                          earmark.suggest(name, array(select r.name from earmark.role r)))
      from (select ?::text) w (name) where not exists (select from earmark.role r where r.name = w.name)""";

  private RuleRows() {}

  static Policy policy(ResultSet row) throws SQLException {
    return new Policy(
        row.getString("name"),
        row.getString("principal"),
        row.getString("group_name"),
        Rows.strings(row, "kinds"),
        target(row),
        row.getBigDecimal("max_amount"),
        row.getObject("max_count", Integer.class),
        duration(row, "seconds"),
        Rows.strings(row, "roles"),
        new Policy.Sharing(
            Rows.strings(row, "programs"),
            Rows.strings(row, "readable"),
            row.getString("readable_if")));
  }

  /** The role with just this row's rule. */
  static Role role(ResultSet row) throws SQLException {
    String action = row.getString("action");
    String event = row.getString("event");
    List<Rule> rules =
        action == null
            ? List.of()
            : List.of(
                new Rule(
                    event == null ? null : Rows.constant(Claimant.class, event),
                    target(row),
                    row.getString("holder"),
                    row.getString("rival_role"),
                    duration(row, "age"),
                    Rows.constant(Rule.Action.class, action),
                    Objects.requireNonNullElse(duration(row, "patience"), Duration.ZERO)));
    return new Role(row.getString("name"), row.getBoolean("exclusive"), rules);
  }

  private static @Nullable Target target(ResultSet row) throws SQLException {
    String name = row.getString("target");
    return name == null ? null : new Target(name);
  }

  private static @Nullable Duration duration(ResultSet row, String column) throws SQLException {
    BigDecimal seconds = row.getBigDecimal(column);
    return seconds == null ? null : Duration.ofMillis(seconds.movePointRight(3).longValue());
  }
}
