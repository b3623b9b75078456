-- Guards on bi-state tables, and on those that share a foreign key with one. Plain SQL sees what is decided,
-- and may do whatever holds in every outcome. The guards read no condition: each version counts as possible.

-- Takes the gates of some tables or foreign keys, for one statement of Earmark's or a termination. Plain
-- writers share a gate until they commit, so neither side misses what the other is about to write.
create or replace function earmark.bi_enter(gates oid[], terminating boolean) returns void language plpgsql as $$
begin
  perform pg_advisory_xact_lock(1700885102, gate::integer) from (select distinct unnest(gates) order by 1) ordered (gate);
  insert into earmark.bi_gate as g (id, terminator) select distinct unnest(gates), case when terminating then pg_current_xact_id() end
  on conflict (id) do update set passed_at = now(), terminator = coalesce(excluded.terminator, case when g.passed_at = now() then g.terminator end);
end $$;

-- Above READ COMMITTED, fails if someone has had a gate since the snapshot.
create or replace function earmark.bi_require_fresh(gate oid) returns void language plpgsql as $$
begin
  if current_setting('transaction_isolation') in ('repeatable read', 'serializable') then
    begin
      insert into earmark.bi_gate (id) values (gate) on conflict do nothing;
      raise sqlstate 'EM000';
    exception when sqlstate 'EM000' then
      null;
    end;
  end if;
end $$;

create or replace function earmark.bi_share(gate oid) returns void language plpgsql as $$
begin
  perform pg_advisory_xact_lock_shared(1700885102, gate::integer);
  perform earmark.bi_require_fresh(gate);
end $$;

create or replace function earmark.bi_terminating(root oid) returns boolean language plpgsql stable as $$
begin
  return pg_trigger_depth() = 1 and exists (
    select from earmark.bi_gate where id = root and terminator = pg_current_xact_id_if_assigned() and passed_at = now());
end $$;

-- SQL for the present versions of a table: their columns, and "earmark key" and "earmark parts".
create or replace function earmark.bi_versions_sql(root regclass) returns text language sql stable as $$
  select format('(select v.key as "earmark key", v.parts as "earmark parts", %s from earmark.bi_version v where v.table_id = %s and v.present offset 0)',
                earmark.bi_version_sql(root, false), id)
  from earmark.bi_table where relation = root
$$;

-- It fails while a table's versions have yet to follow a change of its columns.
create or replace function earmark.bi_has_versions(root regclass) returns boolean language plpgsql stable set enable_seqscan = off as $$
declare
  t earmark.bi_table;
begin
  select * into t from earmark.bi_table b where relation = root and exists (select from earmark.bi_version where table_id = b.id);
  if found and array_remove(t.columns, null) <> array_remove(earmark.bi_numbered(root), null) then
    raise serialization_failure using hint = 'Try again once a server has run, or after: earmark table add TABLE --bi-state',
      message = format('EM-104 The columns of %s have changed, and its undecided rows have yet to follow.', earmark.table_name(root));
  end if;
  return found;
end $$;

-- Fails, unless there are no parts. The branches are those of the parts.
create or replace function earmark.bi_refuse(parts bigint[], what text, why text) returns void language plpgsql as $$
declare
  branches pg_catalog.text := (select string_agg(owner::text, ', ' order by number) from (
    select * from earmark.bi_transaction t where t.parts && bi_refuse.parts order by number limit 5) named);
begin
  if parts is not null then
    raise serialization_failure using hint = 'Try again, write through Earmark, or see: earmark tx list',
      message = format('EM-104 Cannot %s: %s %s.', what, why, coalesce('transaction ' || branches, 'a transaction that is being terminated'));
  end if;
end $$;

-- SQL for a version in the way of some values of a foreign key. One that is freed must have no child in any
-- outcome, and one that is referred to must be there in all.
create or replace function earmark.bi_foreign_key_test(f earmark.bi_foreign_key, frees boolean, rows_sql text) returns text
language sql stable as $$
  select case when frees
    then format('select c."earmark parts" from %s c, (%s) p where %s limit 1', earmark.bi_versions_sql(f.child), rows_sql, f.matches)
    else format('select v.parts from %1$s p, (%2$s) c, earmark.bi_version v where %3$s and v.table_id = %4$s and v.key = p."earmark key" '
                'and case when v.present then not exists (select from (select %5$s) p where %3$s) else true end limit 1',
                earmark.bi_versions_sql(f.parent), rows_sql, f.matches, (select id from earmark.bi_table where relation = f.parent),
                earmark.bi_version_sql(f.parent, false)) end
$$;

-- SQL for the first group that is outside a sum's bounds, with each uncertain row at its worst.
create or replace function earmark.bi_sum_test(root regclass, d earmark.bi_constraint, groups text) returns text language sql stable as $$
  select format($q$
    select array(select distinct unnest(v.parts) from earmark.bi_version v where v.table_id = %1$s and v.key = any (u.keys))
    from (%2$s) b,
      lateral (select coalesce(sum(a.%3$I), 0) as total from only %4$s a where %5$s
               and not exists (select from earmark.bi_version where table_id = %1$s and key = earmark.bi_key_%1$s(a.*))) c,
      lateral (select coalesce(sum(low), 0) as low, coalesce(sum(high), 0) as high, array_agg(key) as keys from (
        select key, case when whole then low else least(low, 0) end as low, case when whole then high else greatest(high, 0) end as high
        from (select a."earmark key" as key, min(coalesce(a.%3$I, 0)) as low, max(coalesce(a.%3$I, 0)) as high,
                     count(*) = (select count(*) from earmark.bi_version where table_id = %1$s and key = a."earmark key") as whole
              from %6$s a where %5$s group by 1) each_key) worst) u
    where c.total + u.low < %7$L::numeric or c.total + u.high > %8$L::numeric limit 1$q$,
    d.table_id, case when d.given = '{}' then 'select' else format('select distinct %s from %s r', earmark.bi_list_sql('r', d.given), groups) end,
    d.measured[1], root, earmark.bi_same_sql(root, d.given), earmark.bi_versions_sql(root), d.min, d.max)
$$;

-- Before each statement on a bi-state table. Declared constraints have no index behind them, so their
-- tables' writers take turns.
create or replace function earmark.bi_guard_gate() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  t earmark.bi_table;
  what pg_catalog.text;
begin
  if earmark.bi_terminating(tg_relid) then
    return null;
  end if;
  select * into t from earmark.bi_table where id = tg_argv[0]::integer and bi_state;
  if not found then
    raise serialization_failure using message = 'could not serialize access: the table has become bi-state since this transaction''s snapshot';
  elsif exists (select from earmark.bi_constraint where table_id = t.id) then
    perform earmark.bi_enter(array[tg_relid], false);
  else
    perform earmark.bi_share(tg_relid);
  end if;
  if tg_op = 'TRUNCATE' then
    what := 'truncate ' || earmark.table_name(tg_relid);
    perform earmark.bi_refuse(parts, what, 'a row depends on') from earmark.bi_version where table_id = t.id limit 1;
    perform earmark.bi_refuse_reader(owner, what) from earmark.bi_live_lock where table_id = t.id limit 1;
    perform earmark.bi_refuse_broken(what, format('the sum %I', name)) from earmark.bi_constraint where table_id = t.id and (min > 0 or max < 0);
  end if;
  return null;
end $$;

create or replace view earmark.bi_live_lock as
select l.* from earmark.bi_lock l, lateral (select from earmark.owner where id = l.owner and state = 'active' offset 0) o;

create or replace function earmark.bi_refuse_reader(reader uuid, what text) returns void language plpgsql as $$
begin
  if reader is not null then
    raise serialization_failure using hint = format('Try again, or see: earmark tx show %s', reader),
      message = format('EM-104 Cannot %s: transaction %s has read there, and has not voted.', what, reader);
  end if;
end $$;

create or replace function earmark.bi_refuse_broken(what text, broken text) returns void language plpgsql as $$
begin
  raise check_violation using message = format('EM-104 Cannot %s: it breaks %s.', what, broken);
end $$;

-- After each statement on a bi-state table, and after each row of a table that shares a foreign key with one.
create or replace function earmark.bi_guard() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp
set datestyle = 'ISO, YMD' set intervalstyle = 'postgres' set extra_float_digits = 1 set jit = off as $$
declare
  its_id integer := tg_argv[0]::integer;
  root pg_catalog.regclass;
  what pg_catalog.text;
  gone pg_catalog.text := case tg_level when 'ROW' then '(select ($1).*)' else 'earmark_old' end;
  came pg_catalog.text := case tg_level when 'ROW' then '(select ($2).*)' else 'earmark_new' end;
  less constant pg_catalog.text := 'select %1$s from %2$s r except select %1$s from %3$s r';
  written pg_catalog.text;
  parts pg_catalog.int8[];
  reader pg_catalog.uuid;
  changed boolean;
  c pg_catalog.record;
  d earmark.bi_constraint;
begin
  if earmark.bi_terminating(tg_relid) then
    return null;
  end if;
  select relation, case tg_op when 'INSERT' then 'insert into ' when 'DELETE' then 'delete from ' else 'update ' end || tg_table_name
  into root, what from earmark.bi_table where id = its_id;
  if root is null then
    raise serialization_failure using message = 'could not serialize access: the table has had bi-state guards since this transaction''s snapshot';
  elsif tg_op = 'INSERT' then
    gone := format('(select * from %s r where false)', came);
  elsif tg_op = 'DELETE' then
    came := format('(select * from %s r where false)', gone);
  end if;
  if tg_level = 'STATEMENT' then
    written := format('(select * from %s r union all select * from %s r)', gone, came);
    execute format('select exists %s', written) into changed;
    if not changed then
      return null;
    elsif earmark.bi_has_versions(root) then
      execute format('select v.parts from %s r, earmark.bi_version v where v.table_id = %2$s and v.key = earmark.bi_key_%2$s(row(r.*)::%3$s) limit 1',
                     written, its_id, root) into parts;
      perform earmark.bi_refuse(parts, what, 'one of those rows depends on');
    end if;
    if exists (select from earmark.bi_live_lock where table_id = its_id) then
      execute format('select l.owner from %s r, earmark.bi_live_lock l where l.table_id = %s and %s @> l.pattern limit 1',
                     written, its_id, earmark.mv_image_sql(root)) into reader;
      perform earmark.bi_refuse_reader(reader, what);
    end if;
    if earmark.bi_has_versions(root) or exists (select from earmark.bi_constraint where table_id = its_id) then
      for c in select * from earmark.bi_pairings(root) where tg_op <> 'DELETE' loop
        if not c.is_index then
          execute format('select true from (select %1$s from %2$s r) a, (select %1$s, r.*::%3$s as r from only %3$s r) b where %4$s and not exists ('
                         'select from earmark.bi_version where table_id = %5$s and key = earmark.bi_key_%5$s(b.r)) limit 1',
                         c.parts, came, root, c.clash, its_id) into changed;
          perform earmark.bi_refuse_broken(what, c.name) where changed;
        end if;
        execute format('select b."earmark parts" from (select %1$s from %2$s r where %3$s) a, '
                       '(select "earmark parts", %1$s from %4$s r where %3$s) b where %5$s limit 1',
                       c.parts, came, c.within, earmark.bi_versions_sql(root), c.clash) into parts;
        perform earmark.bi_refuse(parts, what, format('it may break %s, depending on', c.name));
      end loop;
      for d in select * from earmark.bi_constraint where table_id = its_id and kind = 'sum' loop
        execute earmark.bi_sum_test(root, d, written) into parts;
        perform earmark.bi_refuse_broken(what, format('the sum %I', d.name)) where parts = '{}';
        perform earmark.bi_refuse(parts, what, format('it may break the sum %I, depending on', d.name));
      end loop;
    end if;
  end if;
  for c in
    select f, true as frees, child as other, format(less, earmark.bi_list_sql('r', parent_columns), gone, came) as values_sql
    from earmark.bi_foreign_key f where parent = root and child_bi_state and tg_op <> 'INSERT'
    union all
    select f, false, parent, format(less, earmark.bi_list_sql('r', child_columns), came, gone)
    from earmark.bi_foreign_key f where child = root and parent_bi_state and tg_op <> 'DELETE'
  loop
    changed := true;
    if tg_op = 'UPDATE' then
      execute format('select exists (%s)', c.values_sql) into changed using old, new;
    end if;
    if changed and tg_level = 'ROW' then
      perform earmark.bi_share((c.f).oid), earmark.bi_require_fresh(c.other);
    end if;
    if changed and earmark.bi_has_versions(c.other) then
      execute earmark.bi_foreign_key_test(c.f, c.frees, c.values_sql) into parts using old, new;
      perform earmark.bi_refuse(parts, what, format('it may break the foreign key %I, depending on', (c.f).name));
    end if;
  end loop;
  return null;
end $$;
