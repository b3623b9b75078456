-- Who may do what. The two views named `wanted` are the whole policy, and earmark.apply_access makes it so.
--
-- The guards run with the rights of the schema's owner, inside other people's sessions. A session
-- compiles a PL/pgSQL function once, and looks up the types of its variables on the search_path of
-- that moment, where the session's own temporary types come first. So every `declare` in this schema
-- gives each type with its schema, unless it is a keyword.

-- The role that installed the schema.
create or replace function earmark.installer() returns oid language sql stable as $$
  select relowner from pg_catalog.pg_class where oid = 'earmark.installation'::pg_catalog.regclass
$$;

-- What the schema holds. `form` is the relation's kind or, for a function, whose rights it runs with.
create or replace view earmark.own_object as
select case relkind when 'S' then 'sequence' else 'table' end as kind, oid as object, relname as name, relkind::text as form,
       relowner as owner, relacl as acl
from pg_class where relnamespace = 'earmark'::regnamespace and relkind not in ('i', 'c')
union all
select 'function', oid, proname,
       case when prorettype = 'trigger'::regtype then 'trigger' when prosecdef then 'definer' else 'invoker' end,
       proowner, coalesce(proacl, acldefault('f', proowner))
from pg_proc where pronamespace = 'earmark'::regnamespace;

-- The users' tables that have guards, and what the adapter does to each directly. It reaches a
-- governed column through that column's view, and so needs no right on the table.
create or replace view earmark.user_table as
select c.oid as relation, c.relowner as owner, c.relnamespace as namespace, t.needs
from (select relation, '{}'::text[] from earmark.governed_column
      union all select relation, '{SELECT, UPDATE}' from earmark.guarded_table
      union all select relation, case when versions is null then '{SELECT}'::text[] else '{SELECT, INSERT, UPDATE, DELETE}' end
                from earmark.mv_table
      union all select relation, case when bi_state then '{SELECT, INSERT, UPDATE, DELETE}'::text[] else '{SELECT}' end
                from earmark.bi_table) t (relation, needs)
join pg_class c on c.oid = t.relation;

-- The privileges on Earmark's own objects. Grantee 0 is everyone, and an empty `part` is no one column.
create or replace view earmark.own_grant_wanted as
with member as (select r.oid as grantee, a.level from earmark.access a join pg_roles r on r.rolname = a.role),
o as materialized (select * from earmark.own_object)
-- For the application's own connection.
select 'schema' as kind, 'earmark'::regnamespace::oid as object, ''::name as part, 'USAGE' as privilege, 0::oid as grantee
union all
select kind, object, '', 'EXECUTE', 0 from o
where kind = 'function' and name ~ '^(identity|bind|mark|enter_device|record_run|own_items|fail|key_part|shift_\d+)$'
union all
-- These can do nothing that their caller could not.
select kind, object, '', 'EXECUTE', grantee from o, member where form = 'invoker'
union all
select kind, object, '', 'SELECT', grantee from o, member where kind = 'table' and (level = 'run' or name not in ('promise', 'device'))
union all
select 'table', attrelid, attname, 'SELECT', grantee from pg_attribute, member
where level = 'observe' and attrelid in ('earmark.promise'::regclass, 'earmark.device'::regclass)
  and attnum > 0 and not attisdropped and attname <> 'secret'
union all
select kind, object, '', privilege, grantee from o, member, unnest('{INSERT, UPDATE, DELETE}'::text[]) privilege
where level = 'run' and kind = 'table' and name in (
  'item', 'owner', 'claim', 'version', 'request', 'lane', 'promise', 'lapse', 'row_claim', 'gate', 'temporary_value',
  'subscription', 'event', 'mv_transaction', 'mv_lock', 'device', 'device_transaction',
  'bi_transaction', 'bi_lock', 'bi_version', 'bi_gate')
union all
select kind, object, part, 'UPDATE', grantee from o, member, unnest(case
  when name = 'governed_column' then '{gate, gate_writer}'::name[]
  when name = 'guarded_table' then '{grants, tested, types}'
  when name = 'bi_constraint' then '{given, measured}'
  when name = 'bi_table' then '{columns, columns_of, retry_at, failures, failure}'
  when name ~ '^rows_\d+$' then '{raw}'
  when name ~ '^table_\d+$' then '{k1}' end) part   -- to lock a row takes the right to update something of it
where level = 'run' and kind = 'table'
union all
select kind, object, '', 'USAGE', grantee from o, member where level = 'run' and name in ('event_id', 'bi_part')
union
-- A new partition gets its table's row triggers in the name of whoever creates it.
select kind, object, '', 'EXECUTE', c.relowner
from o join pg_trigger g on g.tgfoid = o.object join pg_class c on c.oid = g.tgrelid join pg_roles r on r.oid = c.relowner
where kind = 'function' and c.relkind = 'p' and g.tgtype & 1 = 1 and c.relowner <> o.owner and not r.rolsuper;

-- The privileges on the users' objects. The installer needs some if it does not own a table: views
-- and guards use its rights.
create or replace view earmark.user_grant_wanted as
with member as (select r.oid as grantee, a.level from earmark.access a join pg_roles r on r.rolname = a.role
                union all select earmark.installer(), 'install')
select 'table' as kind, relation as object, ''::name as part, privilege, grantee
from earmark.user_table, member, unnest(case level when 'run' then needs when 'install' then '{SELECT, UPDATE}' end) privilege
where grantee <> owner
union
select 'schema', n.oid, '', 'USAGE', grantee from earmark.user_table t, member, pg_namespace n
where grantee <> n.nspowner and n.nspname not in ('pg_catalog', 'earmark') and (n.oid = t.namespace or n.oid in (
  select y.typnamespace from pg_attribute a join pg_type y on y.oid = a.atttypid where a.attrelid = t.relation and t.needs <> '{}'))
union
-- A multiversion or bi-state insert works out its defaults ahead.
select 'sequence', s.oid, '', 'USAGE', grantee from earmark.user_table t, member, pg_class s
where level = 'run' and 'INSERT' = any (needs) and s.relkind = 'S' and grantee <> s.relowner and s.oid in (
  select objid from pg_depend where classid = 'pg_class'::regclass and refclassid = classid and refobjid = t.relation
  union all
  select d.refobjid from pg_attrdef f join pg_depend d on d.classid = 'pg_attrdef'::regclass and d.objid = f.oid
  where f.adrelid = t.relation and d.refclassid = 'pg_class'::regclass);

create or replace view earmark.own_grant_held as
select o.kind, o.object, o.part, a.privilege_type as privilege, a.grantee, a.is_grantable
from (select kind, object, ''::name, owner, acl from earmark.own_object
      union all
      select 'table', c.oid, attname, relowner, attacl from pg_class c join pg_attribute on attrelid = c.oid
      where relnamespace = 'earmark'::regnamespace and attacl is not null and not attisdropped
      union all
      select 'schema', oid, '', nspowner, nspacl from pg_namespace where nspname = 'earmark') o (kind, object, part, owner, acl),
  aclexplode(o.acl) a
where a.grantee not in (o.owner, earmark.installer());

-- How SQL names a privilege, such as `UPDATE (raw) on table earmark.rows_1`.
create or replace function earmark.privilege_sql(kind text, object oid, part name, privilege text) returns text
language sql stable set search_path = pg_catalog, pg_temp as $$
  select format('%s%s on %s %s', privilege, ' (' || quote_ident(nullif(part, '')) || ')', kind,
    case kind when 'function' then object::regprocedure::text when 'schema' then object::regnamespace::text
              else object::regclass::text end)
$$;

create or replace function earmark.role_sql(grantee oid) returns text
language sql stable return case when grantee = 0 then 'public' else grantee::regrole::text end;

create or replace view earmark.grant_missing as
select * from earmark.own_grant_wanted
except select kind, object, part, privilege, grantee from earmark.own_grant_held
union all
select * from earmark.user_grant_wanted
where not case kind when 'table' then has_table_privilege(grantee, object, privilege)
                    when 'schema' then has_schema_privilege(grantee, object, privilege)
                    else has_sequence_privilege(grantee, object, privilege) end;

create or replace view earmark.grant_in_excess as
select kind, object, part, privilege, grantee from earmark.own_grant_held
except select * from earmark.own_grant_wanted
union
select kind, object, part, privilege, grantee from earmark.own_grant_held where is_grantable;

-- Gives the schema's objects to its installer, revokes on them what the policy does not give, and
-- grants what it does. Returns how many privileges that took. Given the number of a column or table,
-- it takes away only on that one's objects, where ALTER DEFAULT PRIVILEGES may just have given too much.
create or replace function earmark.apply_access(only_of integer default null) returns integer
language plpgsql set search_path = pg_catalog, pg_temp set client_min_messages = error set jit = off as $$
declare
  chosen pg_catalog.oid[] := array(select object from earmark.own_object where name ~ ('_' || only_of || '$'));
  g pg_catalog.record;
  changes integer := 0;
begin
  -- A role that is being added now would miss this transaction's new objects.
  lock table earmark.access in share mode;
  for g in select * from earmark.own_object where owner <> earmark.installer() order by kind desc loop
    -- To adopt a stranger's function or view would run its code with the installer's rights.
    if not pg_has_role(g.owner, earmark.installer(), 'member') then
      perform earmark.fail(206, 'The %s earmark.%I belongs to %s, which did not install Earmark. Drop it or, if it is Earmark''s own, give it to %s.',
                           g.kind, g.name::text, g.owner::regrole::text, earmark.installer()::regrole::text);
    end if;
    execute format('alter %s %s owner to %s', g.kind,
      case g.kind when 'function' then g.object::regprocedure::text else g.object::regclass::text end, earmark.installer()::regrole);
  end loop;
  for g in select * from earmark.grant_in_excess where only_of is null or object = any (chosen) loop
    execute format('revoke %s from %s cascade', earmark.privilege_sql(g.kind, g.object, g.part, g.privilege), earmark.role_sql(g.grantee));
    changes := changes + 1;
  end loop;
  for g in select * from earmark.grant_missing loop
    begin
      execute format('grant %s to %s', earmark.privilege_sql(g.kind, g.object, g.part, g.privilege), earmark.role_sql(g.grantee));
      changes := changes + 1;
    exception when insufficient_privilege then
      null;   -- someone else's object; `earmark verify` names the grant
    end;
  end loop;
  return changes;
end $$;

-- For `earmark access`, and for migration scripts. The level is `run`, `observe`, or null for none.
-- Returns the level that the role had.
create or replace function earmark.set_access(role_name text, new_level text) returns text
language plpgsql set search_path = pg_catalog, pg_temp set client_min_messages = error set lock_timeout = '10s' as $$
declare
  member pg_catalog.oid := (select oid from pg_roles where rolname::text = role_name);
  had pg_catalog.text;
  on_users pg_catalog.text[];
  lost pg_catalog.text;
begin
  if new_level not in ('run', 'observe') then
    perform earmark.fail(206, 'A role''s access is run or observe, not %L.', new_level);
  elsif new_level is not null and member is null then
    perform earmark.fail(214, 'There is no database role %1$I.%2$s To make one, run as an administrator: create role %1$I login',
                         role_name, earmark.suggest(role_name, array(select rolname::text from pg_roles limit 5000)));
  elsif new_level is not null and pg_has_role(member, earmark.installer(), 'member') then
    perform earmark.fail(206, 'Role %I has all the rights of %s, which installed Earmark, so no grant can limit it. Name another.',
                         role_name, earmark.installer()::regrole::text);
  end if;
  lock table earmark.access in share row exclusive mode;
  on_users := array(select earmark.privilege_sql(kind, object, part, privilege) from earmark.user_grant_wanted where grantee = member);
  delete from earmark.access where role::text = role_name returning level into had;
  insert into earmark.access select role_name, new_level where new_level is not null;
  for lost in
    select unnest(on_users)
    except select earmark.privilege_sql(kind, object, part, privilege) from earmark.user_grant_wanted where grantee = member
  loop
    begin
      execute format('revoke %s from %s', lost, member::regrole);
    exception when insufficient_privilege then
      null;   -- then Earmark did not grant it either
    end;
  end loop;
  perform earmark.apply_access();
  return had;
end $$;
