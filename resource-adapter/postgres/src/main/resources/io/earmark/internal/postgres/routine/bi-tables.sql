-- Making a table bi-state, and back, and declaring its constraints. Each such table N gets two functions:
--
--   bi_key_N     one row's key
--   bi_anchor_N  names each column, so that PostgreSQL refuses to change its type under a version

-- Why a table cannot be bi-state, or null.
create or replace function earmark.bi_unfit(root regclass) returns text language sql stable as $$
  select format('%s cannot be bi-state: %s.', earmark.table_name(root), why) from (
    select earmark.unfit_for_versions(root)
    union all
    select 'it is multiversion, or shares a foreign key with a table that is' from earmark.mv_table where relation = root
    union all
    select 'its primary key has changed. Run `earmark table add` again or, while rows are undecided, change it back'
    from earmark.bi_table t where relation = root and earmark.bi_key_has_changed(t)
    union all
    select 'it is part of an inheritance tree' from pg_catalog.pg_inherits where root::oid in (inhrelid, inhparent)
    union all
    select format('the name of its column %I starts with "earmark "', name) from earmark.bi_columns(root) where name like 'earmark %'
    union all
    select format('its column %I is an identity outside its key, and GENERATED ALWAYS', name) from earmark.bi_columns(root)
    where always and not in_key
    union all
    -- Rows that swap unique values can only be terminated by deleting and inserting them.
    select format('it has a second unique key, so the foreign key %I must be NO ACTION', name) from earmark.bi_foreign_key
    where parent = root and acts and exists (select from earmark.bi_pairings(root) where is_index)
    union all
    select format('its constraint %I names the column %I, which is gone', d.name, c)
    from earmark.bi_constraint d join earmark.bi_table t on t.id = d.table_id, unnest(d.given || d.measured) c
    where t.relation = root and c <> all (earmark.mv_columns(root))) faults (why)
  where why is not null limit 1
$$;

-- Each trigger that a bi-state table needs, on itself or across a foreign key, and its state.
create or replace view earmark.bi_guard_state as
select t.id as table_id, t.relation as root, n.relation, n.trigger_name,
       earmark.trigger_state(g, n.routine, n.events, (select id from earmark.bi_table where relation = n.relation), 0) as state,
       n.routine, n.fires
from earmark.bi_table t
join pg_catalog.pg_class c on c.oid = t.relation
cross join lateral (
  select t.relation, own.* from (values
    ('earmark_bi_gate', 'bi_guard_gate', 62, 'before insert or update or delete or truncate on %s'),
    ('earmark_bi_insert', 'bi_guard', 4, 'after insert on %s referencing new table earmark_new'),
    ('earmark_bi_update', 'bi_guard', 16, 'after update on %s referencing old table earmark_old new table earmark_new'),
    ('earmark_bi_delete', 'bi_guard', 8, 'after delete on %s referencing old table earmark_old')) own
  union
  select case when f.child_bi_state then f.parent else f.child end, 'earmark_bi', 'bi_guard', 29,
         'after insert or update or delete on %s for each row'
  from earmark.bi_foreign_key f where t.relation in (f.child, f.parent) and f.child_bi_state <> f.parent_bi_state
) n (relation, trigger_name, routine, events, fires)
left join pg_catalog.pg_trigger g on g.tgrelid = n.relation and g.tgname = n.trigger_name::name
where t.bi_state;

-- Puts the guards of every bi-state table in place, and drops those that none needs. Returns how many it put.
create or replace function earmark.bi_arrange_guards() returns integer language plpgsql set client_min_messages = warning as $$
declare
  g pg_catalog.record;
  its_id integer;
  placed integer := 0;
begin
  for g in select distinct relation, trigger_name, state, routine, fires from earmark.bi_guard_state where state <> 'on' order by 1 loop
    insert into earmark.bi_table as t (relation, name) values (g.relation, earmark.table_name(g.relation))
    on conflict (relation) do update set name = excluded.name returning t.id into its_id;
    if g.state = 'off' then
      execute format('alter table %s enable trigger %I', g.relation, g.trigger_name);
    else
      execute format('create or replace trigger %I %s execute function earmark.%I(%s)', g.trigger_name,
                     format(g.fires, g.relation), g.routine, its_id);
    end if;
    placed := placed + 1;
  end loop;
  for g in
    select relation, tgname from earmark.bi_table t join pg_catalog.pg_trigger on tgrelid = relation
    where tgfoid in ('earmark.bi_guard'::regproc, 'earmark.bi_guard_gate'::regproc)
      and not exists (select from earmark.bi_guard_state s where s.relation = t.relation and s.trigger_name = tgname::text)
  loop
    execute format('drop trigger %I on %s', g.tgname, g.relation);
  end loop;
  delete from earmark.bi_table t where not bi_state and not exists (select from earmark.bi_guard_state s where s.relation = t.relation);
  return placed;
end $$;

-- For `earmark table add --bi-state`, and for migration scripts. A repeat repairs the guards, and changes
-- the limits that it gives.
create or replace function earmark.add_bi_state(
  table_name text, max_undecided integer default null, max_condition integer default null,
  out id integer, out added boolean, out guards_repaired integer)
language plpgsql set lock_timeout = '10s' as $$
declare
  root pg_catalog.regclass := earmark.resolve_table(table_name);
  form pg_catalog.text;
begin
  if max_undecided not between 1 and 64 then
    perform earmark.fail(206, 'The limit on undecided transactions is from 1 to 64, not %s.', max_undecided::text);
  elsif max_condition not between 1 and 100000 then
    perform earmark.fail(206, 'The limit on a condition is from 1 to 100000 nodes, not %s.', max_condition::text);
  end if;
  select s.form into form from earmark.primary_key(root) p, earmark.key_shape(root, p.key_columns, p.key_types) s;
  execute format('lock table %s in share row exclusive mode', root);
  perform earmark.bi_enter(array[root::oid], false);
  added := not exists (select from earmark.bi_table t where t.relation = root and t.bi_state);
  insert into earmark.bi_table (relation, name) values (root, earmark.table_name(root)) on conflict do nothing;
  update earmark.bi_table t
  set bi_state = true, max_undecided = coalesce(add_bi_state.max_undecided, t.max_undecided),
      max_condition = coalesce(add_bi_state.max_condition, t.max_condition)
  where t.relation = root returning t.id into id;
  -- Versions keep the keys that they have.
  if to_regproc('earmark.bi_key_' || id) is null or not exists (select from earmark.bi_version where table_id = add_bi_state.id) then
    execute format('create or replace function earmark.bi_key_%s(r %s) returns text language sql stable return (%s) collate "default"',
                   id, root, form);
  end if;
  perform earmark.bi_carry(id);
  perform earmark.fail(209, '%s', why) from earmark.bi_unfit(root) why where why is not null;
  execute format('create or replace function earmark.bi_anchor_%s(r %s) returns integer language sql stable return %s', id, root,
                 (select string_agg(format('num_nulls(r.%I)', name), ' + ') from earmark.bi_columns(root)));
  guards_repaired := earmark.bi_arrange_guards() * (not added)::integer;
  perform earmark.apply_access(id);
end $$;

-- A bi-state table, locked against all writers. It fails if anything on it is open or undecided.
create or replace function earmark.bi_at_rest(table_name text, what text) returns earmark.bi_table language plpgsql as $$
declare
  root pg_catalog.regclass := earmark.resolve_table(table_name);
  t earmark.bi_table;
begin
  select * into t from earmark.bi_table where relation = root and bi_state;
  t.name := earmark.table_name(root);
  if t.id is null then
    perform earmark.fail(201, 'Table %s is not bi-state. Run: earmark table add %s --bi-state', t.name, earmark.shell_word(t.name));
  elsif current_setting('transaction_isolation') <> 'read committed' then
    perform earmark.fail(303, 'Change %s at READ COMMITTED: an older snapshot could miss a version.', t.name);
  end if;
  execute format('lock table %s in share row exclusive mode', root);
  perform earmark.bi_enter(array[root::oid], false);
  perform earmark.bi_refuse(parts, what || ' ' || t.name, 'a row depends on') from earmark.bi_version where table_id = t.id limit 1;
  perform earmark.bi_refuse_reader(owner, what || ' ' || t.name) from earmark.bi_live_lock where table_id = t.id limit 1;
  return t;
exception when serialization_failure then
  perform earmark.fail(105, '%s', substr(sqlerrm, length('EM-104 ') + 1));
end $$;

-- Makes a bi-state table an ordinary one again, without its declared constraints, and returns its name. One
-- that was dropped with CASCADE goes whatever was undecided.
create or replace function earmark.remove_bi_state(table_name text) returns text
language plpgsql set lock_timeout = '10s' set client_min_messages = warning as $$
declare
  t earmark.bi_table;
begin
  select * into t from earmark.bi_table b
  where b.name = table_name and b.bi_state and not exists (select from pg_class where oid = b.relation) limit 1;
  if not found then
    t := earmark.bi_at_rest(table_name, 'remove');
  end if;
  execute format('drop function if exists earmark.bi_key_%1$s, earmark.bi_anchor_%1$s', t.id);
  delete from earmark.bi_version where table_id = t.id;
  delete from earmark.bi_constraint where table_id = t.id;
  update earmark.bi_table set bi_state = false where id = t.id;
  perform earmark.bi_arrange_guards();
  return t.name;
end $$;

-- Columns as typed, by their stored names.
create or replace function earmark.bi_column_names(root regclass, typed text[]) returns text[] language plpgsql stable as $$
declare
  one pg_catalog.text;
  names pg_catalog.text[] := '{}';
begin
  foreach one in array coalesce(typed, '{}') loop
    if cardinality(earmark.name_parts(one)) is distinct from 1 or (earmark.name_parts(one))[1] <> all (earmark.mv_columns(root)) then
      perform earmark.fail(202, 'Table %s has no column %s.%s', earmark.table_name(root), one, earmark.suggest(one, earmark.mv_columns(root)));
    end if;
    names := names || (earmark.name_parts(one))[1];
  end loop;
  return names;
end $$;

-- Stores a constraint that the table's rows keep, and returns whether it is new. The same again changes nothing.
create or replace function earmark.bi_declare(table_name text, d earmark.bi_constraint) returns boolean language plpgsql as $$
declare
  root pg_catalog.regclass := earmark.resolve_table(table_name);
  had earmark.bi_constraint;
  broken boolean;
begin
  if d.name is null or d.name !~ '^[A-Za-z0-9_.-]{1,63}$' then
    perform earmark.fail(215, 'A constraint''s name has 1 to 63 letters, digits, dots, hyphens or underscores, unlike %L.', left(d.name, 70));
  end if;
  d.table_id := (select id from earmark.bi_table where relation = root);
  d.given := earmark.bi_column_names(root, d.given);
  d.measured := earmark.bi_column_names(root, d.measured);
  select * into had from earmark.bi_constraint where name = d.name;
  if had is not distinct from d then
    return false;
  elsif found then
    perform earmark.fail(215, 'There is another constraint named %1$s. To replace it, first run: earmark constraint remove %1$s', d.name);
  end if;
  perform earmark.bi_at_rest(table_name, 'add a constraint to');
  insert into earmark.bi_constraint select d.*;
  if d.kind = 'sum' then
    perform earmark.fail(215, 'Only an integer or numeric column can be summed, and %I is of type %s.', name, type)
    from earmark.bi_columns(root) where name = d.measured[1] and bare not in ('smallint', 'integer', 'bigint', 'numeric');
    execute format('select true from (select coalesce(sum(%I), 0) as total from %s r group by (%s)) s '
                   'where total < %L::numeric or total > %L::numeric limit 1',
                   d.measured[1], root, earmark.bi_list_sql('r', d.given), d.min, d.max) into broken;
  else
    execute format('select true from (select distinct %1$s from %2$s r) r where (%3$s) is not null group by %3$s having count(*) > 1 limit 1',
                   earmark.bi_list_sql('r', array(select distinct unnest(d.given || d.measured))), root,
                   earmark.bi_list_sql('r', d.given)) into broken;
  end if;
  if broken then
    perform earmark.fail(112, 'The rows of %s break %s already.', earmark.table_name(root), d.name);
  end if;
  return true;
exception when undefined_function then
  perform earmark.fail(215, 'Those columns cannot be compared: %s.', sqlerrm);
end $$;

-- For `earmark constraint add --given`: rows that agree on some columns, with no null there, agree on others.
create or replace function earmark.add_dependency(name text, table_name text, given text[], determined text[]) returns boolean
language plpgsql set lock_timeout = '10s' as $$
begin
  if coalesce(cardinality(given), 0) = 0 or coalesce(cardinality(determined), 0) = 0 then
    perform earmark.fail(215, '%s', 'A dependency needs a column on each side.');
  end if;
  return earmark.bi_declare(table_name, row(name, null, 'dependency', given, determined, null, null, 'auto')::earmark.bi_constraint);
end $$;

-- For `earmark constraint add --sum`: bounds on a column's sum, over the table or for each value of `per`.
create or replace function earmark.add_sum(
  name text, table_name text, summed text, min numeric default null, max numeric default null, per text[] default '{}',
  method text default 'auto') returns boolean
language plpgsql set lock_timeout = '10s' as $$
begin
  if num_nulls(min, max) = 2 or min > max or not coalesce(abs(min), 0) + coalesce(abs(max), 0) < 'infinity' then
    perform earmark.fail(210, '%s', 'A sum needs a finite minimum or maximum, and the minimum cannot be the greater.');
  elsif cardinality(per) > 0 and (min > 0 or max < 0) then
    perform earmark.fail(210, '%s', 'The bounds of a sum for each group must allow 0, which is the sum of a group with no rows.');
  elsif coalesce(method, '') not in ('auto', 'exact', 'bounded', 'optimized') then
    perform earmark.fail(215, 'The check is auto, exact, bounded or optimized, not %L.', method);
  end if;
  return earmark.bi_declare(table_name, row(name, null, 'sum', per, array[summed], min, max, method)::earmark.bi_constraint);
end $$;

create or replace function earmark.remove_constraint(its_name text) returns void language plpgsql as $$
begin
  delete from earmark.bi_constraint where name = its_name;
  if not found then
    perform earmark.fail(214, 'There is no constraint %s.%s', its_name, earmark.suggest(its_name, array(select name from earmark.bi_constraint)));
  end if;
end $$;
