-- Reading items.

-- An item's sums, less the claims that no longer count but that no batch has settled yet: those of
-- ended owners, those that a guard has ended, and those of owners whose deadline is before
-- `lapsed_by`. Always one row.
create or replace function earmark.sums(item_column integer, item_key text, lapsed_by timestamptz)
returns table (pending numeric, uncleared numeric, held numeric, incoming numeric, unterminated bigint)
language sql stable as $$
  select coalesce(i.pending, 0) + e.net, coalesce(i.uncleared, 0), coalesce(i.held, 0) - e.held,
         coalesce(i.incoming, 0) - e.incoming, coalesce(i.unterminated, 0) + e.commits
  from (select coalesce(sum(c.net) filter (where o.state = 'committed'), 0) as net,
               count(*) filter (where o.state = 'committed') as commits,
               coalesce(sum(c.held), 0) as held, coalesce(sum(c.incoming), 0) as incoming
        from earmark.claim c,
             lateral (select state, deadline from earmark.owner where id = c.owner offset 0) o
        where c.column_id = item_column and c.key = item_key collate "C"
          and c.due <= (select clock_timestamp())
          and o.state <> 'prepared' and (o.state <> 'active' or c.due = 'epoch' or o.deadline <= lapsed_by)) e
  left join earmark.item i on i.column_id = item_column and i.key = item_key collate "C"
$$;

-- The users' cells for these items, in the calling statement's snapshot; a missing row is left out.
-- A column that cannot be read gives one row with a null key and the obstacle: `locked` while DDL
-- holds its table, `removed` once it is no longer governed.
create or replace function earmark.read_cells(column_ids integer[], keys text[])
returns table (column_id integer, key text, stored numeric, min numeric, max numeric,
               null_bound text, obstacle text)
language plpgsql stable set lock_timeout = '2ms' as $$
declare
  wanted record;
begin
  for wanted in
    select w.id, array_agg(w.key) as keys from unnest(column_ids, keys) w (id, key) group by w.id
  loop
    begin
      return query execute
        format('select $1, c.*, null::text from earmark.read_%s($2) c', wanted.id)
        using wanted.id, wanted.keys;
    exception when lock_not_available or undefined_function or undefined_table then
      column_id := wanted.id;
      obstacle := case sqlstate when '55P03' then 'locked' else 'removed' end;
      return next;
    end;
  end loop;
end $$;

-- For the application's own connection: those of these items whose cell its transaction has
-- written. It holds their locks, so no batch could.
create or replace function earmark.own_items(column_ids integer[], keys text[])
returns table (column_id integer, key text, stored numeric, min numeric, max numeric,
               null_bound text, pending numeric, uncleared numeric, held numeric, incoming numeric,
               unterminated bigint)
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  mine record;
begin
  select array_agg(w.id) as ids, array_agg(w.key) as keys into mine
  from unnest(column_ids, keys) w (id, key),
       lateral (select from earmark.item i
                where i.column_id = w.id and i.key = w.key collate "C"
                  and i.writer = pg_current_xact_id_if_assigned() offset 0) i;
  perform earmark.end_lapsed(w.id, w.key) from unnest(mine.ids, mine.keys) w (id, key);
  return query
    select c.column_id, c.key, c.stored, c.min, c.max, c.null_bound, s.*
    from earmark.read_cells(mine.ids, mine.keys) c, earmark.sums(c.column_id, c.key, '-infinity') s
    where c.obstacle is null;
end $$;

-- Puts a change that this transaction has just made to a cell into its history. It is written on the
-- same connection, so it shares the change's fate, savepoints included.
create or replace function earmark.note_own_change(
  item_column integer, item_key text, delta numeric, branch uuid, request_id text)
returns void language sql security definer set search_path = pg_catalog, pg_temp as $$
  insert into earmark.version (column_id, key, delta, owner, request_id, committed_at, terminated_at)
  select column_id, key, delta, branch, request_id, clock_timestamp(), clock_timestamp() from earmark.item
  where column_id = item_column and key = item_key collate "C" and writer = pg_current_xact_id()
$$;
