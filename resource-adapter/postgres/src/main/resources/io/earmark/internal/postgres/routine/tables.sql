-- Adding and removing a table's guards for reservations. Each guarded table N gets, in the manner of
-- a governed column:
--
--   table_N        a view of its rows' keys and images
--   key_N          one row's key
--   peek_N         one row's image, by key
--   guard_table_N  the trigger function

create or replace function earmark.create_table_objects(guarded earmark.guarded_table)
returns void language plpgsql set search_path = pg_catalog, pg_temp as $outer$
declare
  k pg_catalog.record;
begin
  select s.* into k
  from earmark.primary_key(guarded.relation) p, earmark.key_shape(guarded.relation, p.key_columns, p.key_types) s;

  execute format('create view earmark.table_%s as select (%s) collate "C" as key, earmark.image(r.*) as image, %s from %s r',
                 guarded.id, k.form, k.listed, k.source);

  execute format('create function earmark.key_%s(r %s) returns text language sql stable return (%s) collate "default"',
                 guarded.id, guarded.relation, k.form);

  execute format('create function earmark.peek_%s(wanted text, strength text) returns jsonb '
    'language plpgsql as %L', guarded.id, format($$
    declare
      seen pg_catalog.jsonb;
    begin
      if strength = 'row' then
        select r.image into seen from earmark.table_%1$s r where %2$s for no key update skip locked;
      elsif strength = 'key' then
        select r.image into seen from earmark.table_%1$s r where %2$s for key share skip locked;
      else
        select r.image into seen from earmark.table_%1$s r where %2$s;
      end if;
      return seen;
    end $$, guarded.id, k.view_match || ' and r.key = wanted collate "C"'));

  -- Its plans must not depend on how many claims there were when they were made, nor the names
  -- of types on how the writer's session quotes them.
  execute format('create function earmark.guard_table_%s() returns trigger language plpgsql security definer '
    'set search_path = pg_catalog, pg_temp set enable_seqscan = off set jit = off '
    'set plan_cache_mode = force_generic_plan set quote_all_identifiers = off as %L', guarded.id, format($$
    declare
      was_key pg_catalog.text;
      new_key pg_catalog.text;
    begin
      if tg_op <> 'INSERT' then
        was_key := earmark.key_%1$s(old);
      end if;
      if tg_op <> 'DELETE' then
        new_key := earmark.key_%1$s(new);
      end if;
      if earmark.enter_table(%1$s, was_key, new_key) then
        perform earmark.guard_row(%1$s, was_key, new_key, earmark.image(old), earmark.image(new));
      end if;
      return null;
    end $$, guarded.id));
end $outer$;

create or replace function earmark.drop_table_objects(guarded integer)
returns void language plpgsql set search_path = pg_catalog, pg_temp set client_min_messages = warning as $$
declare
  g pg_catalog.record;
begin
  for g in select tgname, tgrelid::regclass as relation from pg_trigger
           where tgname = format('earmark_table_%s_truncate', guarded) loop
    execute format('drop trigger %I on %s', g.tgname, g.relation);
  end loop;
  execute format('drop function if exists earmark.guard_table_%1$s, earmark.peek_%1$s, earmark.key_%1$s cascade', guarded);
  execute format('drop view if exists earmark.table_%s', guarded);
end $$;

create or replace function earmark.has_table_objects(guarded integer) returns boolean language sql stable as $$
  select to_regclass('earmark.table_' || guarded) is not null and to_regproc('earmark.key_' || guarded) is not null
     and to_regproc('earmark.peek_' || guarded) is not null and to_regproc('earmark.guard_table_' || guarded) is not null
$$;

-- Each trigger that a guarded table needs, and its state.
create or replace view earmark.table_guard_state as
select t.id as table_id, p.relation, n.trigger_name, n.kind,
       case n.kind when 'truncate' then earmark.trigger_state(g, 'guard_table_truncate', 34, t.id, 0)
                   else earmark.trigger_state(g, 'guard_table_' || t.id, 29, null, 0) end as state
from earmark.guarded_table t
join pg_class guarded on guarded.oid = t.relation
cross join lateral (select t.relation union select relid from pg_partition_tree(t.relation)) p
cross join lateral (select kind, format('earmark_table_%s_%s', t.id, kind) as trigger_name
                    from unnest(array['write', 'truncate']) kind) n
left join pg_trigger g on g.tgrelid = p.relation and g.tgname = n.trigger_name::name;

-- Installs whatever a table lacks of its guards, within the caller's lock_timeout.
create or replace function earmark.guard_table(
  root regclass, out id integer, out added boolean, out guards_repaired integer)
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
  guarded earmark.guarded_table;
  g pg_catalog.record;
begin
  perform earmark.primary_key(root);
  execute format('lock table %s in share row exclusive mode', root);
  select * into guarded from earmark.guarded_table where relation = root;
  added := not found;
  if added then
    insert into earmark.guarded_table (relation, name) values (root, earmark.table_name(root)) returning * into guarded;
    insert into earmark.gate values (guarded.id, '*', 0);
  end if;
  id := guarded.id;
  if not earmark.has_table_objects(guarded.id) then
    perform earmark.drop_table_objects(guarded.id);
    perform earmark.create_table_objects(guarded);
  end if;
  guards_repaired := 0;
  for g in select * from earmark.table_guard_state where table_id = guarded.id and state <> 'on' loop
    if g.state = 'off' then
      execute format('alter table %s enable trigger %I', g.relation, g.trigger_name);
    elsif g.kind = 'truncate' then
      execute format('create or replace trigger %I before truncate on %s execute function earmark.guard_table_truncate(%s)',
                     g.trigger_name, g.relation, guarded.id);
    elsif g.relation = root then
      execute format('create or replace trigger %I after insert or update or delete on %s for each row '
                     'execute function earmark.guard_table_%s()', g.trigger_name, root, guarded.id);
    end if;
    guards_repaired := guards_repaired + (not added)::integer;
  end loop;
  perform earmark.apply_access(guarded.id);
end $$;

-- For `earmark table add`, and for migration scripts.
create or replace function earmark.add_table(
  table_name text, out id integer, out added boolean, out guards_repaired integer)
language sql set lock_timeout = '10s' as $$
  select * from earmark.guard_table(earmark.resolve_table(table_name))
$$;

-- For a table's first reservation. New writers queue while it waits for the open ones, so it is brief.
create or replace function earmark.guard_for_reservation(table_name text) returns void
language plpgsql set lock_timeout = '100ms' as $$
begin
  perform earmark.guard_table(earmark.resolve_table(table_name));
exception
  when insufficient_privilege then
    perform earmark.fail(305, 'Table %1$s lacks its guards for reservations, and role %2$I may not install them (%3$s). '
      'As an administrator, run: earmark table add %4$s', table_name, current_user, sqlerrm, earmark.shell_word(table_name));
  when lock_not_available then
    perform earmark.fail(403, 'Table %1$s gets its guards with its first reservation, which must wait for each transaction '
      'that has written to it, the asking one too. To install them ahead, run: earmark table add %2$s',
      table_name, earmark.shell_word(table_name));
end $$;

-- Takes the guards off a table on which nothing is reserved, and returns its name. One that was dropped
-- with CASCADE goes whatever was reserved.
create or replace function earmark.remove_table(table_name text) returns text
language plpgsql set lock_timeout = '10s' as $$
declare
  guarded earmark.guarded_table;
  c earmark.row_claim;
begin
  select * into guarded from earmark.guarded_table t
  where t.name = table_name and not exists (select from pg_class where oid = t.relation) order by t.id limit 1;
  if not found then
    select * into guarded from earmark.guarded_table where relation = (select earmark.resolve_table(table_name));
    if not found then
      perform earmark.fail(201, 'Table %s has no guards for reservations.', earmark.table_name(earmark.resolve_table(table_name)));
    elsif current_setting('transaction_isolation') <> 'read committed' then
      perform earmark.fail(303, 'Remove %s at READ COMMITTED: an older snapshot could miss a claim.', table_name);
    end if;
    guarded.name := earmark.table_name(guarded.relation);
    execute format('lock table %s in access exclusive mode', guarded.relation);
    for c in select * from earmark.row_claim where table_id = guarded.id loop
      if earmark.in_force(c) or exists (select from earmark.temporary_value v
                                        where owner = c.owner and number = c.number and earmark.shown_in(v) is not null) then
        perform earmark.fail(105, 'Cannot remove %s because of reservation %s.%s, or its temporary value. '
                             'See: earmark reservation list',
                             guarded.name, c.owner::text, c.number::text);
      end if;
    end loop;
  end if;
  perform earmark.drop_table_objects(guarded.id);
  delete from earmark.temporary_value where table_id = guarded.id;
  delete from earmark.row_claim where table_id = guarded.id;
  delete from earmark.gate where table_id = guarded.id;
  delete from earmark.guarded_table where id = guarded.id;
  return guarded.name;
end $$;
