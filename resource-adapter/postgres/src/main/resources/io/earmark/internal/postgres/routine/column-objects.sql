-- What each governed column N gets. The user's names appear only in the view and in SQL-body
-- functions, which PostgreSQL tracks: renaming the table or a column breaks nothing, and dropping
-- one or changing its type is refused.
--
--   rows_N     a view of the table as cells
--   anchor_N   reads only the governed column, so that the catalog says which that is
--   cell_N     one row as a cell
--   read_N     cells by key, without waiting for DDL
--   install_N  terminates items whose rows are free
--   shift_N    changes one cell with the caller's own rights
--   guard_N    the trigger function

-- SQL for the tightest bound on one side, made inclusive and brought to the column's scale.
create or replace function earmark.bound_sql(governed earmark.governed_column, wanted text)
returns text language sql stable as $$
  select format('%s(%s)', case wanted when 'min' then 'greatest' else 'least' end, string_agg(
    format('(%s(%s * 1e%s::numeric) + %s) * 1e%s::numeric',
      case when (side = 'min') = exclusive then 'floor' else 'ceil' end,
      coalesce(quote_literal(constant) || '::numeric',
               case when negated then '-' else '' end || 'r.' || quote_ident(other_column) || '::numeric'),
      governed.scale,
      case when not exclusive then 0 when side = 'min' then 1 else -1 end,
      -governed.scale), ', '))
  from earmark.bound where column_id = governed.id and side = wanted
$$;

create or replace function earmark.create_column_objects(governed earmark.governed_column)
returns void language plpgsql set search_path = pg_catalog, pg_temp as $outer$
declare
  k pg_catalog.record := earmark.key_shape(governed.relation, governed.key_columns, governed.key_types);
  source pg_catalog.text := k.source;
  cell_sql pg_catalog.text[];
begin
  cell_sql := array[
    format('(%s) collate "C"', k.form), format('r.%I::numeric', governed.column_name),
    earmark.bound_sql(governed, 'min'), earmark.bound_sql(governed, 'max'),
    coalesce((select 'case ' || string_agg(format('when r.%1$I is null then %1$L', other_column), ' ') || ' end'
              from earmark.bound where column_id = governed.id and other_column is not null), 'null::text')];

  execute format('create view earmark.rows_%s (key, stored, min, max, null_bound) as '
    'select %s, r.%I as raw, r.tableoid as table_id, %s from %s r',
    governed.id, array_to_string(cell_sql, ', '), governed.column_name, k.listed, source);

  execute format('create function earmark.anchor_%s(r %s) returns numeric language sql return r.%I',
                 governed.id, governed.relation, governed.column_name);

  execute format('create function earmark.cell_%s(r %s) returns earmark.cell language sql stable '
    'return row(%s)::earmark.cell', governed.id, governed.relation, array_to_string(cell_sql, ', '));

  execute format('create function earmark.shift_%1$s(text, numeric) returns boolean language sql '
    'begin atomic with was as (select r.%3$I as stored from %2$s r where %4$s) '
    'update %2$s r set %3$I = r.%3$I + $2 where %4$s returning r.%3$I = (select stored from was) + $2; end',
    governed.id, source, governed.column_name, k.table_match);

  execute format('create function earmark.read_%s(keys text[]) returns setof earmark.cell '
    'language plpgsql stable set lock_timeout = ''2ms'' as %L', governed.id, format($$
    begin
      return query select c.* from unnest(keys) wanted, lateral (
        select r.key collate "default", r.stored, r.min, r.max, r.null_bound
        from earmark.rows_%s r where %s offset 0) c;
    end $$, governed.id, k.view_match));

  execute format('create function earmark.install_%s(keys text[]) returns integer '
    'language plpgsql as %L', governed.id, format($$
    declare
      free pg_catalog.text[];
      late pg_catalog.text[];
      deltas numeric[];
      have numeric[];
      owed integer;
      n integer;
    begin
      with locked as (
        select wanted, r.stored, i.*
        from unnest(keys) wanted,
          lateral (select r.stored from earmark.rows_%1$s r where %2$s for no key update skip locked) r,
          lateral (select ctid as place, pending - uncleared as delta, retry_at from earmark.item
                   where column_id = %1$s and key = wanted collate "C" offset 0) i),
      lowered as (
        update earmark.item set pending = uncleared, unterminated = 0, retry_at = null, failures = 0,
                                failure = null, writer = pg_current_xact_id()
        where ctid = any (array(select place from locked)))
      select array_agg(wanted), array_agg(delta), array_agg(stored),
             array_agg(wanted) filter (where retry_at is not null), count(*) filter (where delta <> 0)
      into free, deltas, have, late, owed from locked;
      if cardinality(free) is distinct from cardinality(keys) then
        perform earmark.note_failure(%1$s, array_agg(wanted), 'the row is gone')
        from unnest(keys) wanted where (select true from earmark.rows_%1$s r where %2$s) is null;
      end if;
      -- Not in a WITH, where a table that has rules cannot be updated.
      for n in
        update earmark.rows_%1$s r set raw = r.raw + w.delta
        from unnest(free, have, deltas) with ordinality w (wanted, was, delta, place)
        where w.delta <> 0 and %2$s returning case when r.stored = w.was + w.delta then w.place end
      loop
        continue when n is null;
        deltas[n] := 0;
        owed := owed - 1;
      end loop;
      if owed > 0 then
        raise exception using message = (
          select format('a trigger or rule skipped or altered the update from %%s to %%s', was, was + delta)
          from unnest(have, deltas) w (was, delta) where delta <> 0 limit 1);
      end if;
      if late is not null then
        update earmark.version set terminated_at = clock_timestamp()
        where column_id = %1$s and key = any (late) and terminated_at is null and not withheld;
      end if;
      return coalesce(cardinality(free), 0);
    end $$, governed.id, k.view_match));

  -- Its plans must not depend on how many items there were, since a large insert makes one for each row.
  execute format('create function earmark.guard_%s() returns trigger language plpgsql '
    'security definer set search_path = pg_catalog, pg_temp set enable_seqscan = off set jit = off as %L', governed.id, format($$
    begin
      if tg_op = 'UPDATE' then
        perform earmark.guard(%1$s, earmark.cell_%1$s(old), earmark.cell_%1$s(new));
      elsif tg_op = 'INSERT' then
        perform earmark.guard(%1$s, null, earmark.cell_%1$s(new));
      else
        perform earmark.guard(%1$s, earmark.cell_%1$s(old), null);
      end if;
      return null;
    end $$, governed.id));
end $outer$;

-- Whether a guard is `on`, `off`, `missing`, or `replaced` by another trigger of its name, which takes
-- only the TRIGGER privilege. `events` is as in pg_trigger.tgtype. `watched` counts the columns in its WHEN.
create or replace function earmark.trigger_state(g pg_trigger, routine text, events integer, argument integer, watched bigint)
returns text language plpgsql stable as $$
begin
  return case
    when g.oid is null then 'missing'
    when (g.tgfoid, g.tgtype, g.tgattr::text, g.tgqual is not null, g.tgargs) is distinct from
         (to_regproc('earmark.' || routine)::oid, events, '', watched > 0,
          coalesce(convert_to(argument::text, 'UTF8') || decode('00', 'hex'), '')) then 'replaced'
    -- A partition's copy of a trigger cannot be replaced, and need not have dependencies of its own.
    when watched > 0 and g.tgparentid = 0 and watched <> (select count(*) from pg_depend
      where classid = 'pg_trigger'::regclass and objid = g.oid and refobjsubid > 0) then 'replaced'
    when g.tgenabled in ('O', 'A') then 'on' else 'off' end;
end $$;

-- Each trigger that a governed column needs, and its state.
create or replace view earmark.guard_state as
select c.id as column_id, t.relation, n.trigger_name, n.kind,
       case n.kind when 'truncate' then earmark.trigger_state(g, 'guard_truncate', 34, c.id, 0)
                   when 'write' then earmark.trigger_state(g, 'guard_' || c.id, 13, null, 0)
                   else earmark.trigger_state(g, 'guard_' || c.id, 17, null, (select count(*) from earmark.columns_read(c, 'cell'))) end as state
from earmark.governed_column c
join pg_class governed on governed.oid = c.relation
cross join lateral (select c.relation union select relid from pg_partition_tree(c.relation)) t
cross join lateral (select kind, format('earmark_%s_%s', c.id, kind) as trigger_name
                    from unnest(array['write', 'update', 'truncate']) kind) n
left join pg_trigger g on g.tgrelid = t.relation and g.tgname = n.trigger_name;

-- Creates or switches on whichever triggers need it, and returns how many did. Row triggers reach
-- partitions by themselves; TRUNCATE triggers do not. They are AFTER triggers with no column list,
-- so that they see what the user's own BEFORE triggers have made of the row.
create or replace function earmark.repair_guards(governed earmark.governed_column) returns integer
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
  g pg_catalog.record;
  repaired integer := 0;
begin
  for g in select * from earmark.guard_state where column_id = governed.id and state <> 'on' loop
    if g.state = 'off' then
      execute format('alter table %s enable trigger %I', g.relation, g.trigger_name);
    elsif g.kind = 'truncate' then
      execute format('create or replace trigger %I before truncate on %s execute function earmark.guard_truncate(%s)',
                     g.trigger_name, g.relation, governed.id);
    elsif g.relation = governed.relation then
      execute format('create or replace trigger %I after %s on %s for each row %s execute function earmark.guard_%s()',
        g.trigger_name, case g.kind when 'write' then 'insert or delete' else 'update' end, g.relation,
        (select 'when (' || string_agg(format('old.%1$I is distinct from new.%1$I', watched), ' or ') || ')'
         from earmark.columns_read(governed, 'cell') watched where g.kind = 'update'),
        governed.id);
    end if;
    repaired := repaired + 1;
  end loop;
  return repaired;
end $$;

create or replace function earmark.drop_column_objects(governed earmark.governed_column)
returns void language plpgsql set search_path = pg_catalog, pg_temp set client_min_messages = warning as $$
declare
  g pg_catalog.record;
begin
  for g in select tgname, tgrelid::regclass as relation from pg_trigger
           where tgname = format('earmark_%s_truncate', governed.id) loop
    execute format('drop trigger %I on %s', g.tgname, g.relation);
  end loop;
  execute format('drop function if exists earmark.guard_%1$s, earmark.install_%1$s, earmark.read_%1$s, '
                 'earmark.shift_%1$s, earmark.cell_%1$s, earmark.anchor_%1$s cascade', governed.id);
  execute format('drop view if exists earmark.rows_%s', governed.id);
end $$;
