-- Keeping slots apart from other owners' claims on cells and items.
--
-- Such a claim overlaps a slot if its row matches, or could once the columns that promises let change
-- have changed. A grant refuses that. Two things could bring it about later, and both are stopped here:
-- an update of another column, and a reservation that lets one more column change.

-- A column's type, in a form that survives a dump. Types whose values read alike count as one.
create or replace function earmark.type_label(type_id oid) returns text language sql stable as $$
  select case when type_id in (20, 21, 23) then 'integer' when type_id in (25, 1043) then 'text'
              when type_id < 16384 then type_id::text
              else (pg_catalog.pg_identify_object('pg_catalog.pg_type'::regclass, type_id, 0)).identity end
$$;

-- The columns that have changed type under a table's slots, which can no longer test them.
create or replace function earmark.retyped(t earmark.guarded_table) returns table (name text)
language sql stable as $$
  select attname::text collate "default" from pg_catalog.pg_attribute
  where attrelid = t.relation and attname = any (t.tested::name[]) and t.types ->> attname::text <> earmark.type_label(atttypid)
$$;

-- A predicate has the names of its columns among its elements. Most updates change none of them, and a
-- guard can tell so from this list without reading the slots again.
create or replace function earmark.note_tested() returns trigger language plpgsql as $$
begin
  update earmark.guarded_table t
  set tested = tested || array(
    select attname::text from pg_attribute
    where attrelid = t.relation and attnum > 0 and attname::text = any (new.predicate) and attname::text <> all (t.tested))
  where id = new.table_id;
  return null;
end $$;

create or replace trigger new_slot after insert on earmark.row_claim
for each row when (new.predicate is not null) execute function earmark.note_tested();

-- Records a table's types for a new slot. False if an older slot counts on other types.
create or replace function earmark.note_types(guarded integer) returns boolean language plpgsql as $$
declare
  t earmark.guarded_table;
  retyped pg_catalog.text[];
  present pg_catalog.jsonb;
begin
  select * into t from earmark.guarded_table where id = guarded;
  retyped := array(select name from earmark.retyped(t));
  if retyped <> '{}' and exists (
       select from earmark.row_claim where table_id = guarded and predicate is not null and predicate && retyped) then
    return false;
  end if;
  select t.types || jsonb_object_agg(attname, earmark.type_label(atttypid)) into present
  from pg_attribute where attrelid = t.relation and attnum > 0 and not attisdropped;
  update earmark.guarded_table set types = present where id = guarded and types <> present;
  return true;
end $$;

create or replace function earmark.differences(was jsonb, image jsonb) returns text[] language plpgsql immutable as $$
begin
  return array(select key from jsonb_each(image) where value is distinct from was -> key);
end $$;

-- These columns, the governed ones, those generated from either, and those that slots cannot test.
create or replace function earmark.unsettled(guarded integer, given text[]) returns text[]
language plpgsql stable as $$
declare
  t earmark.guarded_table;
begin
  select * into t from earmark.guarded_table where id = guarded;
  given := given || array(
    select earmark.column_now(c)::text collate "default" from earmark.governed_column c where relation = t.relation);
  return given || array(
    select name from earmark.retyped(t)
    union all
    select made.attname::text collate "default"
    from pg_attribute made
    join pg_attrdef d on d.adrelid = made.attrelid and d.adnum = made.attnum
    where made.attrelid = t.relation and made.attgenerated <> '' and exists (
      select from pg_depend p join pg_attribute source on source.attrelid = p.refobjid and source.attnum = p.refobjsubid
      where p.classid = 'pg_attrdef'::regclass and p.objid = d.oid and p.refobjid = t.relation
        and source.attname::text = any (given)));
end $$;

-- The columns of a row that promises let change, or would with `changing`. An undo is such a change.
create or replace function earmark.changeable(guarded integer, row_key text, changing text[] default '{}')
returns text[] language plpgsql stable as $$
begin
  return earmark.unsettled(guarded, changing || array(
    select column_name from earmark.row_claim
    where table_id = guarded and key = row_key collate "C" and kind <> 'value-use' and not cancelled
    union
    select earmark.shown_in(v) from earmark.temporary_value v where table_id = guarded and key = row_key collate "C"));
end $$;

-- An owner whose claim on an item cannot stand under a slot, if there is one.
create or replace function earmark.rival_on_item(item_column integer, item_key text, slot earmark.row_claim)
returns uuid language plpgsql stable as $$
begin
  return (
    select c.owner from earmark.claim c, lateral (select * from earmark.owner where id = c.owner offset 0) o
    where c.column_id = item_column and c.key = item_key collate "C" and c.due is not null
      and c.owner <> slot.owner and (c.number > 0 or slot.kind = 'slot') and (slot.owner = any (o.sources)) is not true
      and not earmark.is_over(o.state, o.deadline, c.due, '-infinity')
    limit 1);
end $$;

-- Refuses to let a row come under a slot while others have claims on its items. The locks stop a batch
-- that still sees the old row from granting one.
create or replace function earmark.keep_items_apart(slot earmark.row_claim, row_key text, what text)
returns void language plpgsql as $$
declare
  item_column integer;
  s pg_catalog.record;
begin
  for item_column in
    select c.id from earmark.guarded_table t join earmark.governed_column c using (relation)
    where t.id = slot.table_id and octet_length(row_key) <= 2000 order by c.id
  loop
    -- As its writer, this transaction makes its own later changes to the item on its own connection.
    insert into earmark.item (column_id, key, writer) values (item_column, row_key, pg_current_xact_id())
    on conflict (column_id, key) do update set writer = excluded.writer;
    perform earmark.end_lapsed(item_column, row_key);
    -- One snapshot, so that a hold that commits meanwhile is seen as the one or the other.
    select *, earmark.rival_on_item(item_column, row_key, slot) as rival into s
    from earmark.sums(item_column, row_key, '-infinity');
    if s.rival is not null and (s.held <> 0 or s.incoming <> 0) then
      perform earmark.require_current(array[s.rival, slot.owner]);
      perform earmark.refuse(item_column, row_key, replace(what, '%', '%%') || ' so that %s comes under a slot',
                             'someone other than the slot''s holder has a claim on it');
    elsif (s.unterminated > 0 or s.uncleared <> 0) and slot.kind = 'slot' then
      raise serialization_failure using hint = 'Try again.', message = format(
        'could not serialize access: row [%s] would come under a slot while a committed change is on its way to it', row_key);
    end if;
  end loop;
end $$;

-- Refuses an update that brings a claimed cell or item under a slot which it could not be granted beside.
create or replace function earmark.keep_apart(guarded integer, row_key text, was jsonb, image jsonb, what text)
returns void language plpgsql as $$
declare
  changed pg_catalog.text[] := earmark.differences(was, image);
  free pg_catalog.text[];
  governed pg_catalog.text[];
  cell earmark.row_claim;
  slot earmark.row_claim;
begin
  if not exists (select from earmark.row_claim where table_id = guarded and predicate is not null and predicate && changed) then
    return;
  end if;
  free := earmark.changeable(guarded, row_key);
  governed := earmark.unsettled(guarded, '{}');
  for slot in
    select * from earmark.row_claim where table_id = guarded and predicate is not null and predicate && changed
      and earmark.may_cover(predicate, anchor, anchored, image, free)
      and (not earmark.may_cover(predicate, anchor, anchored, was, free)
           -- A cell's grant does not lock the row's items, so a hold may have been granted beside it.
           or earmark.may_cover(predicate, anchor, anchored, image, governed)
              and not earmark.may_cover(predicate, anchor, anchored, was, governed))
  loop
    continue when not earmark.in_force(slot);
    for cell in
      select * from earmark.row_claim where table_id = guarded and key = row_key collate "C" and owner <> slot.owner
        and (kind = 'value-change' or kind = 'shared-value-change' and slot.kind = 'slot')
    loop
      if earmark.in_force(cell) then
        perform earmark.require_current(array[slot.owner]);
        perform earmark.refuse_write(cell, what || ' so that it comes under another lease''s slot');
      end if;
    end loop;
    perform earmark.keep_items_apart(slot, row_key, what);
  end loop;
end $$;

-- The slots that could cover a row only if these columns could change too.
create or replace function earmark.slots_reached(guarded integer, row_key text, changing text[])
returns setof earmark.row_claim language plpgsql as $$
declare
  image pg_catalog.jsonb;
  had pg_catalog.text[];
  free pg_catalog.text[];
begin
  if exists (select from earmark.row_claim where table_id = guarded and predicate is not null) then
    image := earmark.peek(guarded, row_key);
    had := earmark.changeable(guarded, row_key);
    free := earmark.changeable(guarded, row_key, changing);
    return query select * from earmark.row_claim where table_id = guarded and predicate is not null and not cancelled
      and earmark.may_cover(predicate, anchor, anchored, image, free)
      and not earmark.may_cover(predicate, anchor, anchored, image, had);
  end if;
end $$;

-- The stronger kind of slot that a lease would extend to a row by reserving these of its columns, or
-- null. `kinds` and `predicates` are the slots that it asks for in the same request.
create or replace function earmark.own_reach(
  guarded integer, lease uuid, row_key text, changing text[], kinds text[], predicates text[])
returns text language plpgsql as $$
declare
  reached pg_catalog.text[] := array(select kind from earmark.slots_reached(guarded, row_key, changing) where owner = lease);
  image pg_catalog.jsonb;
  free pg_catalog.text[];
begin
  if kinds <> '{}' then
    image := earmark.peek(guarded, row_key);
    free := earmark.changeable(guarded, row_key, changing);
    reached := reached || array(
      select kind from unnest(kinds, predicates) asked (kind, predicate)
      where image is not null and earmark.matches(predicate::text[], image, free));
  end if;
  return case when 'slot' = any (reached) then 'slot' else reached[1] end;
end $$;

-- What stands in the way of a cell's reservation only through the slots that it extends to its row:
-- others' cells under the lease's own slot, and another's shared slot over claims that it excludes.
create or replace function earmark.claims_crossed(
  guarded integer, lease uuid, row_key text, wanted_kind text, changing text[], reach text)
returns setof earmark.row_claim language plpgsql as $$
begin
  if reach is not null then
    return query select * from earmark.row_claim where table_id = guarded and key = row_key collate "C" and owner <> lease
      and (kind = 'value-change' or kind = 'shared-value-change' and reach = 'slot');
  end if;
  if wanted_kind = 'shared-value-change' then
    return query select s.* from earmark.slots_reached(guarded, row_key, changing) s
      where s.kind = 'shared-slot' and s.owner <> lease and (
        exists (select from earmark.row_claim c join earmark.owner o on o.id = c.owner and o.state = 'active'
                where c.table_id = guarded and c.key = row_key collate "C" and c.kind = 'value-change'
                  and not c.cancelled and c.owner <> s.owner)
        or exists (select from earmark.guarded_table t join earmark.governed_column g using (relation)
                   where t.id = guarded and earmark.rival_on_item(g.id, row_key, s) is not null));
  end if;
end $$;
