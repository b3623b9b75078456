-- Making a table multiversion, and back. Each such table N gets two functions, which PostgreSQL tracks:
--
--   mv_key_N   one row's key
--   mv_find_N  one row, by key

-- Anything about a table that could stop or alter the termination of a row, and that cannot be checked ahead.
create or replace function earmark.unfit_for_versions(root regclass) returns text language plpgsql stable as $$
begin
  return (select why from (
    select 'it is partitioned' from pg_catalog.pg_class where oid = root and relkind <> 'r'
    union all
    select 'it has forced row-level security' from pg_catalog.pg_class where oid = root and relforcerowsecurity
    union all
    select format('it has the rule %I', rulename) from pg_catalog.pg_rewrite where ev_class = root
    union all
    select format('it has the exclusion constraint %I', conname) from pg_catalog.pg_constraint where conrelid = root and contype = 'x'
    union all
    select format('its trigger %I runs before each row, and could change a version that others have read', tgname)
    from pg_catalog.pg_trigger where tgrelid = root and tgtype & 3 = 3 and tgenabled <> 'D'
    union all
    select 'it has a governed column, whose changes would bypass its locks' from earmark.governed_column where relation = root
    union all
    select 'it has guards for reservations, whose holders would bypass its locks' from earmark.guarded_table where relation = root
    union all
    select format('its trigger %I would run at termination, too late to fail. If it cannot fail, and writes no table that is '
                  'multiversion or bi-state, or shares a foreign key with one, say so: comment on trigger %1$I on %s is ''earmark: safe''', tgname, root)
    from pg_catalog.pg_trigger where tgrelid = root and not tgisinternal and tgenabled <> 'D' and tgname !~ '^earmark_(mv|bi)(_|$)'
      and pg_catalog.obj_description(oid, 'pg_trigger') is distinct from 'earmark: safe'
    union all
    select format('%I cannot see all the rows of %s', current_user, other::regclass)
    from (select root::oid union select unnest(array[conrelid, confrelid]) from pg_catalog.pg_constraint
          where contype = 'f' and root::oid in (conrelid, confrelid)) linked (other)
    where pg_catalog.has_table_privilege('earmark.mv_lock', 'insert')   -- a role that only observes need not
      and (pg_catalog.row_security_active(other) or not pg_catalog.has_table_privilege(other, 'select'))
  ) faults (why) limit 1);
end $$;

create or replace function earmark.mv_require_fit(root regclass) returns void language plpgsql stable as $$
declare
  fault pg_catalog.text := coalesce(earmark.unfit_for_versions(root),
    (select 'it is bi-state, or shares a foreign key with a table that is' from earmark.bi_table where relation = root));
begin
  if fault is not null then
    perform earmark.fail(209, '%s cannot be multiversion: %s.', earmark.table_name(root), fault);
  end if;
end $$;

create or replace function earmark.mv_refuse_other_guards() returns trigger language plpgsql as $$
begin
  perform earmark.fail(209, '%s is %s, so it can have no governed column and no reservation.', earmark.table_name(new.relation), kind)
  from (select 'multiversion' from earmark.mv_table where relation = new.relation and versions is not null
        union all select 'bi-state' from earmark.bi_table where relation = new.relation and bi_state) t (kind);
  return new;
end $$;

create or replace trigger not_multiversion before insert on earmark.governed_column
for each row execute function earmark.mv_refuse_other_guards();
create or replace trigger not_multiversion before insert on earmark.guarded_table
for each row execute function earmark.mv_refuse_other_guards();

-- Each trigger that a multiversion table needs, on itself or across a foreign key, and its state.
create or replace view earmark.mv_guard_state as
select t.id as table_id, t.relation as root, n.relation, n.trigger_name,
       case n.trigger_name
         when 'earmark_mv' then earmark.trigger_state(g, 'mv_guard', 29, (select id from earmark.mv_table where relation = n.relation), 0)
         else earmark.trigger_state(g, 'mv_guard_truncate', 34, t.id, 0) end as state
from earmark.mv_table t
join pg_catalog.pg_class c on c.oid = t.relation
cross join lateral (
  select t.relation, 'earmark_mv_truncate'
  union select t.relation, 'earmark_mv'
  union select other::regclass, 'earmark_mv' from pg_catalog.pg_constraint f, unnest(array[f.conrelid, f.confrelid]) other
        where f.contype = 'f' and f.conparentid = 0 and t.relation::oid in (f.conrelid, f.confrelid)) n (relation, trigger_name)
left join pg_catalog.pg_trigger g on g.tgrelid = n.relation and g.tgname = n.trigger_name::name
where t.versions is not null;

create or replace function earmark.mv_require_guards(its_root regclass) returns void language plpgsql stable as $$
declare
  lacking pg_catalog.regclass := (select relation from earmark.mv_guard_state where root = its_root and state <> 'on' limit 1);
begin
  if lacking is not null then
    perform earmark.fail(305, 'Table %s lacks a guard that %s needs. Run: earmark table add %s --multiversion',
      earmark.table_name(lacking), earmark.table_name(its_root), earmark.shell_word(earmark.table_name(its_root)));
  end if;
end $$;

-- For `earmark table add --multiversion`, and for migration scripts. A repeat repairs the guards, and
-- changes the number of versions if it gives one.
create or replace function earmark.add_multiversion(
  table_name text, versions text default null, out id integer, out added boolean, out guards_repaired integer)
language plpgsql set lock_timeout = '10s' as $$
declare
  its_root pg_catalog.regclass := earmark.resolve_table(table_name);
  k pg_catalog.record;
  g pg_catalog.record;
  other integer;
begin
  if versions not in ('two', 'many') then
    perform earmark.fail(206, 'The number of versions is two or many, not %L.', versions);
  end if;
  select s.* into k from earmark.primary_key(its_root) p, earmark.key_shape(its_root, p.key_columns, p.key_types) s;
  execute format('lock table %s in share row exclusive mode', its_root);
  perform earmark.mv_require_fit(its_root);
  added := not exists (select from earmark.mv_table t where t.relation = its_root and t.versions is not null);
  insert into earmark.mv_table as t (relation, name, versions)
  values (its_root, earmark.table_name(its_root), coalesce(add_multiversion.versions, 'many'))
  on conflict (relation) do update set versions = coalesce(add_multiversion.versions, t.versions, 'many')
  returning t.id into id;
  execute format('create or replace function earmark.mv_key_%s(r %s) returns text language sql stable return (%s) collate "default"',
                 id, its_root, k.form);
  execute format('create or replace function earmark.mv_find_%1$s(text) returns setof %2$s language sql stable '
                 'begin atomic select r.*::%2$s from %3$s r where %4$s; end', id, its_root, k.source, k.table_match);
  guards_repaired := 0;
  for g in select * from earmark.mv_guard_state s where s.root = its_root and s.state <> 'on' order by s.relation::oid loop
    insert into earmark.mv_table as t (relation, name) values (g.relation, earmark.table_name(g.relation))
    on conflict (relation) do update set name = excluded.name returning t.id into other;
    if g.state = 'off' then
      execute format('alter table %s enable trigger %I', g.relation, g.trigger_name);
    elsif g.trigger_name = 'earmark_mv' then
      execute format('create or replace trigger earmark_mv after insert or update or delete on %s for each row '
                     'execute function earmark.mv_guard(%s)', g.relation, other);
    else
      execute format('create or replace trigger earmark_mv_truncate before truncate on %s execute function earmark.mv_guard_truncate(%s)',
                     g.relation, other);
    end if;
    guards_repaired := guards_repaired + (not added)::integer;
  end loop;
  perform earmark.apply_access(id);
end $$;

-- Makes a table on which nothing is locked an ordinary one again, and returns its name. One that was
-- dropped with CASCADE goes whatever was locked.
create or replace function earmark.remove_multiversion(table_name text) returns text
language plpgsql set lock_timeout = '10s' set client_min_messages = warning as $$
declare
  t earmark.mv_table;
  spare earmark.mv_table;
begin
  select * into t from earmark.mv_table m
  where m.name = table_name and m.versions is not null and not exists (select from pg_class where oid = m.relation) limit 1;
  if not found then
    select * into t from earmark.mv_table where relation = (select earmark.resolve_table(table_name)) and versions is not null;
    if not found then
      perform earmark.fail(201, 'Table %s is not multiversion.', earmark.table_name(earmark.resolve_table(table_name)));
    elsif current_setting('transaction_isolation') <> 'read committed' then
      perform earmark.fail(303, 'Remove %s at READ COMMITTED: an older snapshot could miss a lock.', table_name);
    end if;
    t.name := earmark.table_name(t.relation);
    execute format('lock table %s in access exclusive mode', t.relation);
    begin
      perform earmark.mv_refuse_if_locked(t.id, null, false, 'remove ' || t.name);
    exception when serialization_failure then
      perform earmark.fail(105, '%s', substr(sqlerrm, length('EM-104 ') + 1));
    end;
    execute format('drop trigger if exists earmark_mv_truncate on %s', t.relation);
  end if;
  execute format('drop function if exists earmark.mv_key_%1$s, earmark.mv_find_%1$s', t.id);
  delete from earmark.mv_lock where table_id = t.id;
  delete from earmark.item where column_id = -t.id;
  update earmark.mv_table set versions = null where id = t.id;
  for spare in
    delete from earmark.mv_table m
    where versions is null and not exists (select from earmark.mv_guard_state s where s.relation = m.relation) returning *
  loop
    if exists (select from pg_class where oid = spare.relation) then
      execute format('drop trigger if exists earmark_mv on %s', spare.relation);
    end if;
  end loop;
  return t.name;
end $$;
