-- What a batch does with reservations of cells and rows: finding, adding and clearing them.

-- The image of a user's row; null if there is none, or if it is wanted locked and someone has it.
create or replace function earmark.peek(guarded integer, row_key text, strength text default null)
returns jsonb language plpgsql as $$
declare
  image pg_catalog.jsonb;
begin
  execute format('select earmark.peek_%s($1, $2)', guarded) into image using row_key, strength;
  return image;
end $$;

-- Takes a table for a grant. The result is null, or what is in the way. A slot waits a moment for the
-- table's writers, and new ones queue behind it meanwhile.
create or replace function earmark.lock_table(guarded integer, for_slot boolean) returns text
language plpgsql set lock_timeout = '100ms' as $$
declare
  root pg_catalog.regclass := (select relation from earmark.guarded_table where id = guarded);
  obstacle pg_catalog.text := 'table';
begin
  if root is null or to_regclass('earmark.table_' || guarded) is null then
    return 'removed';
  end if;
  execute format('lock table %s in row share mode nowait', root);
  if for_slot then
    obstacle := 'writers';
    perform pg_advisory_xact_lock(earmark.lock_class(), root::oid::integer);
  elsif not pg_try_advisory_xact_lock_shared(earmark.lock_class(), root::oid::integer) then
    return obstacle;
  end if;
  perform from earmark.guarded_table where id = guarded for no key update skip locked;
  if not found then
    return 'table';
  end if;
  return case when for_slot and not earmark.note_types(guarded) then 'retyped' end;
exception when lock_not_available then
  return obstacle;
end $$;

-- Locks a cell's row against the writes that a reservation of this kind would stop, and reads the cell's
-- true value, which is not a temporary one.
create or replace function earmark.lock_cell(
  guarded integer, row_key text, wanted_column text, kind text, out obstacle text, out value text)
language plpgsql as $$
declare
  shown earmark.temporary_value;
  image pg_catalog.jsonb;
begin
  if kind <> 'value-use' and exists (
       select from earmark.guarded_table t join pg_attribute a on a.attrelid = t.relation
       where t.id = guarded and a.attname = wanted_column::name and a.attgenerated <> '') then
    obstacle := 'generated';
    return;
  end if;
  -- Before the row: an undo may commit between the two, but no grant can.
  select * into shown from earmark.temporary_value v
  where table_id = guarded and key = row_key collate "C" and earmark.shown_in(v) = wanted_column;
  image := earmark.peek(guarded, row_key, case kind when 'value-use' then 'key' else 'row' end);
  value := case when shown.owner is null then image ->> wanted_column else shown.imaged end;
  if image is null then
    obstacle := case when earmark.peek(guarded, row_key) is null then 'missing' else 'row' end;
  end if;
end $$;

-- The reservations that cover a cell, ended ones too. A slot does if the row could come to match it
-- by changes that are promised, or by changes to the columns in `changing`.
create or replace function earmark.claims_on_cell(
  root regclass, row_key text, wanted_column text, changing text[] default '{}')
returns setof earmark.row_claim language plpgsql as $$
declare
  guarded integer := (select id from earmark.guarded_table where relation = root);
  image pg_catalog.jsonb;
  free pg_catalog.text[];
begin
  -- One whose column has been renamed could be on this cell.
  return query select * from earmark.row_claim
    where table_id = guarded and key = row_key collate "C" and (column_name = wanted_column
      or (select true from pg_attribute where attrelid = root and attname = column_name::name) is null);
  if exists (select from earmark.row_claim where table_id = guarded and predicate is not null) then
    image := earmark.peek(guarded, row_key);
    free := earmark.changeable(guarded, row_key, changing || wanted_column);
    return query select * from earmark.row_claim
      where table_id = guarded and predicate is not null and earmark.may_cover(predicate, anchor, anchored, image, free);
  end if;
end $$;

-- The reservations that cover these items: the exclusive ones and, if asked, the shared. It keeps new
-- slots off their tables until the batch ends. A column where one is being granted gives a row with
-- no item key.
create or replace function earmark.claims_on_items(column_ids integer[], keys text[], shared boolean)
returns table (column_id integer, item_key text, claim earmark.row_claim)
language plpgsql set lock_timeout = '2ms' as $$
declare
  governed earmark.governed_column;
begin
  for governed in select * from earmark.governed_column where id = any (column_ids) and relation is not null loop
    column_id := governed.id;
    if not pg_try_advisory_xact_lock_shared(earmark.lock_class(), governed.relation::oid::integer) then
      return next;
    elsif exists (select from earmark.guarded_table where relation = governed.relation) then
      begin
        return query
          select w.id, w.key, c from unnest(column_ids, keys) w (id, key),
            earmark.claims_on_cell(governed.relation, w.key, (select earmark.column_now(governed)::text collate "default")) c
          where w.id = governed.id and not c.cancelled
            and (c.kind in ('value-change', 'slot') or shared and c.kind <> 'value-use');
      exception when lock_not_available or undefined_function or undefined_table then
        return next;
      end;
    end if;
  end loop;
end $$;

-- Whether a slot with this predicate could come to cover a row, by changes that are promised.
create or replace function earmark.could_cover(guarded integer, row_key text, predicate text[], anchor jsonb)
returns boolean language plpgsql as $$
begin
  return earmark.may_cover(predicate, anchor, '{}', earmark.peek(guarded, row_key), earmark.changeable(guarded, row_key));
end $$;

-- The reservations that a slot would cover, and the slots whose anchors do not rule that out.
create or replace function earmark.claims_under(guarded integer, wanted text[])
returns setof earmark.row_claim language plpgsql as $$
declare
  mine pg_catalog.jsonb := earmark.anchor(wanted);
begin
  return query select * from earmark.row_claim
    where table_id = guarded and predicate is not null and anchor || mine = mine || anchor;
  return query select * from earmark.row_claim
    where table_id = guarded and key is not null and kind <> 'value-use' and earmark.could_cover(guarded, key, wanted, mine);
end $$;

-- The items with claims or versions that a reservation would cover: one cell's, a whole row's if
-- no column is given, or else a slot's.
create or replace function earmark.items_under(guarded integer, row_key text, wanted_column text, predicate text[])
returns table (column_id integer, key text, name text, unterminated integer) language plpgsql as $$
declare
  governed earmark.governed_column;
  mine pg_catalog.jsonb := earmark.anchor(predicate);
  shown pg_catalog.text;
begin
  for governed in
    select c.* from earmark.guarded_table t join earmark.governed_column c using (relation) where t.id = guarded
  loop
    shown := earmark.current_name(governed);
    if row_key is null then
      return query select i.column_id, i.key collate "default", shown || '[' || i.key collate "default" || ']', i.unterminated + (i.uncleared <> 0)::integer
        from earmark.item i where i.column_id = governed.id
          and case when i.held <> 0 or i.incoming <> 0 or i.unterminated <> 0 or i.uncleared <> 0 or i.pinned
                   then earmark.could_cover(guarded, i.key, predicate, mine) end;
    elsif wanted_column is null or earmark.column_now(governed) = wanted_column then
      return query select i.column_id, row_key, shown || '[' || row_key || ']', i.unterminated + (i.uncleared <> 0)::integer
        from earmark.item i where i.column_id = governed.id and i.key = row_key collate "C"
          and (i.held <> 0 or i.incoming <> 0 or i.unterminated <> 0 or i.uncleared <> 0 or i.pinned);
    end if;
  end loop;
end $$;

-- Makes new reservations known to writers with older snapshots. A null key is a slot.
create or replace function earmark.close_gates(tables integer[], keys text[]) returns void language plpgsql as $$
declare
  crowded pg_catalog.text;
begin
  update earmark.guarded_table set grants = grants + 1 where id = any (tables);
  insert into earmark.gate as g
  select w.id, coalesce('=' || w.key, '*'), count(w.key) from unnest(tables, keys) w (id, key) group by 1, 2 order by 1, 2
  on conflict (table_id, key) do update set claims = g.claims + excluded.claims;
  select earmark.table_name(t.relation) into crowded from earmark.guarded_table t
  where t.id = any (array(select id from unnest(tables, keys) w (id, key) where key is null))
    and (select count(*) from earmark.row_claim where table_id = t.id and predicate is not null) > 10000;
  if found then
    perform earmark.fail(206, 'A table has at most 10000 slots at a time, and %s would have more.', crowded);
  end if;
end $$;

-- Deletes the reservations of these leases that have ended, once their temporary values are undone and
-- no transaction is using them. It does a bounded amount, and returns whether any are left.
create or replace function earmark.clear_row_claims(leases uuid[], ended boolean[]) returns boolean
language plpgsql as $$
declare
  chunk constant integer := 5000;
  over pg_catalog.uuid[] := array(select id from unnest(leases, ended) w (id, is_over) where is_over);
  finished boolean := earmark.undo_temporary_values(leases, over);
  tables integer[];
  keys pg_catalog.text[];
begin
  with gone as (
    delete from earmark.row_claim where ctid = any (array(
      select ctid from earmark.row_claim c
      where owner = any (leases) and (cancelled or owner = any (over))
        and (select true from earmark.temporary_value where owner = c.owner and number = c.number limit 1) is null
      limit chunk for update skip locked))
    returning table_id, key)
  select array_agg(table_id), array_agg('=' || key) into tables, keys from gone;
  insert into earmark.gate as g
  select w.id, w.key, -count(*) from unnest(tables, keys) w (id, key) where w.key is not null group by 1, 2 order by 1, 2
  on conflict (table_id, key) do update set claims = g.claims + excluded.claims;
  delete from earmark.gate where ctid = any (array(
    select g.ctid from unnest(tables, keys) w (id, key),
      lateral (select ctid from earmark.gate where table_id = w.id and key = w.key collate "C" and claims <= 0 offset 0) g));
  if cardinality(tables) = chunk or not finished then
    return true;
  end if;
  update earmark.row_claim
  set retry_at = clock_timestamp() + case when failure is null then interval '250 ms' else '5 s' end
  where ctid = any (array(
    select ctid from earmark.row_claim where owner = any (leases) and (cancelled or owner = any (over))
    for no key update skip locked));
  return found;
end $$;
