-- Unique and foreign keys of multiversion tables.
--
-- Each value of a unique key is locked as a row would be. A write that takes or frees the value writes
-- it, and one that refers to it reads it. The protocol then orders such transactions, and their
-- terminations, so no termination can meet a duplicate or a missing parent. All of this is read from
-- the catalogue each time, so a new index or foreign key counts at once.

-- The columns or expressions of an index, each with its own equality.
create or replace function earmark.mv_index_parts(its_index oid)
returns table (n integer, attnum smallint, expression text, collated text, equals text)
language sql stable set search_path = pg_catalog, pg_temp as $$
  select n, indkey[n - 1], '(' || pg_get_indexdef(indexrelid, n, false) || ')',
         case when indcollation[n - 1] <> 0 then ' collate ' || indcollation[n - 1]::regcollation else '' end,
         (select format('operator(%s.%s)', o.oprnamespace::regnamespace, o.oprname)
          from pg_opclass c join pg_amop a on a.amopfamily = c.opcfamily and a.amopstrategy = 3
            and a.amoplefttype = c.opcintype and a.amoprighttype = c.opcintype
          join pg_operator o on o.oid = a.amopopr where c.oid = indclass[n - 1])
  from pg_index, generate_series(1, indnkeyatts) n where indexrelid = its_index
$$;

-- A query for the value, as k1, k2, ..., that the row in $1 has in a unique index, or refers to by a
-- foreign key. It is empty if the row has none.
create or replace function earmark.mv_value_sql(source oid, refers boolean, out its_index oid, out query text)
language plpgsql stable set search_path = pg_catalog, pg_temp as $$
begin
  if refers then
    select c.conindid, format('select %s from %s where %s',
             string_agg(format('r.%I::%s%s as k%s', own.attname, format_type(parent.atttypid, -1), p.collated, p.n), ', ' order by p.n),
             earmark.mv_row_sql(c.conrelid), string_agg(format('r.%I is distinct from null', own.attname), ' and '))
    into its_index, query
    from pg_constraint c cross join earmark.mv_index_parts(c.conindid) p
    join pg_attribute parent on parent.attrelid = c.confrelid and parent.attnum = p.attnum
    join pg_attribute own on own.attrelid = c.conrelid and own.attnum = c.conkey[array_position(c.confkey, p.attnum)]
    where c.oid = source group by c.conindid, c.conrelid;
  else
    select source, format('select %s from %s where (%s) and %s',
             string_agg(p.expression || p.collated || ' as k' || p.n, ', ' order by p.n), earmark.mv_row_sql(i.indrelid),
             coalesce(pg_get_expr(i.indpred, i.indrelid), 'true'),
             string_agg(case when i.indnullsnotdistinct then 'true' else p.expression || ' is distinct from null' end, ' and '))
    into its_index, query
    from pg_index i, earmark.mv_index_parts(i.indexrelid) p
    where i.indexrelid = source group by i.indrelid, pg_get_expr(i.indpred, i.indrelid);
  end if;
end $$;

-- The foreign keys that have a multiversion table at either end.
create or replace view earmark.mv_foreign_key as
select c.oid, c.conname, c.conrelid, c.confrelid, c.conindid, c.conkey, c.confkey
from pg_catalog.pg_constraint c
where c.contype = 'f' and c.conparentid = 0
  and exists (select from earmark.mv_table t where t.versions is not null and t.relation::oid in (c.conrelid, c.confrelid));

-- Text that equal values share and others do not, or null for a type that has none. PostgreSQL's own
-- hashes will not do: 5 and -5 have the same, and two values with one lock would pass for each other.
create or replace function earmark.mv_canonical(value anyelement) returns text language plpgsql stable
set search_path = pg_catalog, pg_temp set timezone = 'UTC' set extra_float_digits = 1 set bytea_output = 'hex' as $$
declare
  base pg_catalog.regtype := pg_typeof(coalesce(value, null));
begin
  if base = any ('{int2, int4, int8, numeric, float4, float8}'::regtype[]) then
    return trim_scale(value::text::numeric);
  elsif base = any ('{text, varchar, bpchar}'::regtype[]) then
    return (select value::text from pg_collation where oid = pg_collation_for(value)::regcollation and collisdeterministic);
  elsif base = any ('{uuid, bytea, date, time, timestamp, timestamptz}'::regtype[]) then
    return to_jsonb(value);
  end if;
  return null;
end $$;

-- The key values that a row has or refers to, by the names of their locks. A primary key that nothing refers to needs none.
-- A name depends on how the index's definition prints, so that must be the same in every session.
create or replace function earmark.mv_marks(t earmark.mv_table, literal text)
returns table (key text, refers boolean, source oid, name text)
language plpgsql set search_path = pg_catalog, pg_temp set quote_all_identifiers = off set standard_conforming_strings = on
set timezone = 'UTC' set datestyle = 'ISO, YMD' set intervalstyle = 'postgres' set extra_float_digits = 1 set bytea_output = 'hex' as $$
declare
  v pg_catalog.record;
begin
  for refers, source, name in
    select false, i.indexrelid, i.indexrelid::regclass::text from pg_index i
    where literal is not null and i.indrelid = t.relation and i.indisunique and (t.versions is not null and not i.indisprimary
      or exists (select from earmark.mv_foreign_key f where f.conindid = i.indexrelid))
    union all
    select true, f.oid, quote_ident(f.conname) from earmark.mv_foreign_key f where literal is not null and f.conrelid = t.relation
  loop
    v := earmark.mv_value_sql(source, refers);
    execute format('select encode(substr(sha256(convert_to(jsonb_build_array(hash_record_extended(v, 0), %s)::text, ''UTF8'')), 1, 18), ''base64'') from (%s) v',
                   (select string_agg(format('earmark.mv_canonical(k%s)', n), ', ' order by n)
                    from pg_index, generate_series(1, indnkeyatts) n where indexrelid = v.its_index), v.query)
    into key using literal;
    continue when key is null;
    select format('%s/%s/%s', m.id, hashtext(string_agg(p.expression, ',' order by p.n) || coalesce(pg_get_expr(i.indpred, i.indrelid), '')), key)
    into key from pg_index i join earmark.mv_table m on m.relation::oid = i.indrelid, earmark.mv_index_parts(i.indexrelid) p
    where i.indexrelid = v.its_index group by m.id, pg_get_expr(i.indpred, i.indrelid);
    continue when key is null;
    return next;
  end loop;
end $$;

-- Whether the table has a row with a key's value. With a locking clause, whether it could be locked.
create or replace function earmark.mv_has_value(source oid, refers boolean, literal text, locking text default '')
returns boolean language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
  v pg_catalog.record := earmark.mv_value_sql(source, refers);
  present boolean;
begin
  execute (
    select format('select true from (%s) earmark_value, lateral (select from %s where (%s) and %s limit 1 %s) found',
      v.query, i.indrelid::regclass, coalesce(pg_get_expr(i.indpred, i.indrelid), 'true'),
      string_agg(format('(%1$s%2$s %3$s earmark_value.k%4$s' || case when i.indnullsnotdistinct
                        then ' or %1$s is null and earmark_value.k%4$s is null)' else ')' end, p.expression, p.collated, p.equals, p.n), ' and '),
      locking)
    from pg_index i, earmark.mv_index_parts(i.indexrelid) p
    where i.indexrelid = v.its_index group by i.indrelid, pg_get_expr(i.indpred, i.indrelid))
  into present using literal;
  return present is true;
end $$;

-- What the tables say about a key's value, for a batch that has its item: how many rows have it or, if
-- it is to be freed, refer to it. Null if that cannot be told yet.
create or replace function earmark.mv_probe(its_table integer, need text, source oid, image jsonb) returns bigint
language plpgsql set search_path = pg_catalog, pg_temp set lock_timeout = '2ms' as $$
declare
  literal pg_catalog.text := earmark.mv_literal((select relation from earmark.mv_table where id = its_table), image);
  present boolean;
  f pg_catalog.record;
  more bigint;
  total bigint := 0;
begin
  present := earmark.mv_has_value(source, need = 'refer', literal);
  if need <> 'free' or not present then
    return present::integer;
  end if;
  for f in select * from earmark.mv_foreign_key where conindid = source loop
    -- Plain SQL that is adding a child has a lock on the parent, and what comes later will see this batch's.
    if not earmark.mv_has_value(source, false, literal, 'for update skip locked') then
      return null;
    end if;
    execute (
      select format('select count(*) from (%s) v, lateral (select from %s child where %s limit 100000) c',
        (earmark.mv_value_sql(source, false)).query, f.conrelid::regclass,
        string_agg(format('v.k%s %s child.%I', p.n, p.equals, a.attname), ' and '))
      from earmark.mv_index_parts(source) p
      join pg_attribute a on a.attrelid = f.conrelid and a.attnum = f.conkey[array_position(f.confkey, p.attnum)])
    into more using literal;
    total := total + more;
  end loop;
  return total;
exception when lock_not_available then
  return null;
end $$;
