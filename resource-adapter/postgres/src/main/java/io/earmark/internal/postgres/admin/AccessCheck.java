package io.earmark.internal.postgres.admin;

import io.earmark.internal.escrow.Shell;
import java.sql.ResultSet;
import java.sql.SQLException;

/** Whether each database role has the privileges that it needs, and nobody has more. */
record AccessCheck(Sql sql, Findings findings) {

  private static final String REPAIR = "Run: earmark access grant";

  /** Takes a view. Functions come last, as a restore without privileges loses a great many. */
  private static final String PRIVILEGES =
      """
      select earmark.role_sql(grantee) as role, earmark.privilege_sql(kind, object, part, privilege) as what,
             (kind, object) in (select kind, object from earmark.user_grant_wanted) as users
      from earmark.%s order by kind desc, 1, 2""";

  private static final String GONE =
      "select role from earmark.access where role not in (select rolname from pg_roles) order by 1";

  private static final String ALMIGHTY =
      """
      select quote_ident(rolname) as role, earmark.role_sql(o.owner) as owner
      from earmark.access join pg_roles r on rolname = role,
           (select earmark.installer() union select owner from earmark.user_table) o (owner)
      where pg_has_role(r.oid, o.owner, 'member') order by 1, 2""";

  private static final String STRANGERS =
      """
      select earmark.role_sql(owner) as role, what, earmark.role_sql(earmark.installer()) as installer
      from (select owner, kind || ' earmark.' || quote_ident(name) from earmark.own_object
            union all select nspowner, 'schema earmark' from pg_namespace where nspname = 'earmark') o (owner, what)
      where not pg_has_role(owner, earmark.installer(), 'member') order by 1, 2""";

  private static final String TRIGGERS =
      """
      select distinct earmark.role_sql(a.grantee) as role, earmark.privilege_sql('table', c.oid, '', 'TRIGGER') as what,
             exists (select from earmark.access) as apart
      from earmark.user_table t,
           lateral (select t.relation union select relid from pg_partition_tree(t.relation)) p (relation)
           join pg_class c on c.oid = p.relation, aclexplode(c.relacl) a
      where a.privilege_type = 'TRIGGER' and a.grantee not in (c.relowner, earmark.installer())
      order by 1, 2""";

  /**
   * A function or operator there can take the place of one of PostgreSQL's, for whoever searches
   * it.
   */
  private static final String CREATORS =
      """
      select distinct earmark.role_sql(a.grantee) as role, 'CREATE on ' || place as what
      from (select 'schema ' || quote_ident(nspname), nspowner, nspacl from pg_namespace
            where nspname = 'public' or nspname in (select role from earmark.access)
               or oid in (select namespace from earmark.user_table)
            union all
            select 'database ' || quote_ident(datname), datdba, datacl from pg_database
            where datname = current_database()) p (place, owner, acl), aclexplode(acl) a
      where a.privilege_type = 'CREATE' and exists (select from earmark.access)
        and a.grantee not in (p.owner, earmark.installer()) and a.grantee not in (select owner from earmark.user_table)
      order by 1, 2""";

  void run() {
    sql.each(PRIVILEGES.formatted("grant_missing"), this::missing);
    sql.each(PRIVILEGES.formatted("grant_in_excess"), this::excess);
    sql.each(GONE, this::gone);
    sql.each(ALMIGHTY, this::almighty);
    sql.each(STRANGERS, this::stranger);
    sql.each(TRIGGERS, this::trigger);
    sql.each(CREATORS, this::creator);
  }

  private void missing(ResultSet row) throws SQLException {
    String grant = "grant %s to %s".formatted(row.getString("what"), row.getString("role"));
    findings.fault(
        Fault.Kind.GRANT_MISSING,
        subject(row),
        "It lacks " + row.getString("what") + ".",
        row.getBoolean("users") ? "As the owner of that, run: " + grant : REPAIR);
  }

  private void excess(ResultSet row) throws SQLException {
    findings.fault(
        Fault.Kind.EXPOSED,
        subject(row),
        "It has " + row.getString("what") + ", which Earmark did not give it.",
        REPAIR);
  }

  private void gone(ResultSet row) throws SQLException {
    findings.fault(
        Fault.Kind.GRANT_MISSING,
        subject(row),
        "It was given access, and has been dropped or renamed.",
        "Grant access to its new name, if it has one. Run: earmark access revoke "
            + Shell.word(row.getString("role")));
  }

  private void almighty(ResultSet row) throws SQLException {
    findings.fault(
        Fault.Kind.EXPOSED,
        subject(row),
        "It has the rights of %s, which owns Earmark's schema or a table with guards, so it can switch them off."
            .formatted(row.getString("owner")),
        "Take that membership or ownership from it.");
  }

  private void stranger(ResultSet row) throws SQLException {
    findings.fault(
        Fault.Kind.EXPOSED,
        subject(row),
        "It owns the " + row.getString("what") + ", although it did not install Earmark.",
        "If that is Earmark's own, give it to %s. Otherwise drop it."
            .formatted(row.getString("installer")));
  }

  /** No fault where one role does everything: nobody has asked for roles to be kept apart. */
  private void trigger(ResultSet row) throws SQLException {
    String problem =
        "has %s, so it can replace a guard, and have its own code run with the adapter's rights."
            .formatted(row.getString("what"));
    String remedy =
        "Run: revoke %s from %s".formatted(row.getString("what"), row.getString("role"));
    if (row.getBoolean("apart")) {
      findings.fault(Fault.Kind.EXPOSED, subject(row), "It " + problem, remedy);
    } else {
      findings.note("Role " + row.getString("role") + " " + problem + " " + remedy);
    }
  }

  private void creator(ResultSet row) throws SQLException {
    String what = row.getString("what");
    findings.fault(
        Fault.Kind.EXPOSED,
        subject(row),
        "It has " + what + ", so it can put a function of its own on the adapter's search_path.",
        "Run: revoke %s from %s".formatted(what, row.getString("role")));
  }

  private static String subject(ResultSet row) throws SQLException {
    return "role " + row.getString("role");
  }
}
