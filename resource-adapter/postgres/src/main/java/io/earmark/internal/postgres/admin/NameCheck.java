package io.earmark.internal.postgres.admin;

/** Whether the tables and columns that policies and roles name still exist. */
record NameCheck(Sql sql, Findings findings) {

  private static final String STALE =
      """
      with existing as (
        select earmark.table_name(c.oid) || coalesce('.' || quote_ident(a.attname), '') as target
        from pg_class c, lateral (
          select attname from pg_attribute where attrelid = c.oid and attnum > 0 and not attisdropped
          union all select null) a
        where c.relname in (select unnest(parse_ident(target))::name from earmark.policy
                            union select unnest(parse_ident(target))::name from earmark.role_rule))
      select * from (select 'policy' as sort, name, target from earmark.policy
                     union select 'role', role, target from earmark.role_rule) named
      where target is not null and target not in (table existing) order by 1, 2, 3 limit %s"""
          .formatted(Findings.MAX_OF_A_KIND);

  void run() {
    sql.each(
        STALE,
        row ->
            findings.note(
                "The %1$s %2$s names %3$s, which does not exist. See: earmark %1$s show %2$s"
                    .formatted(
                        row.getString("sort"), row.getString("name"), row.getString("target"))));
  }
}
