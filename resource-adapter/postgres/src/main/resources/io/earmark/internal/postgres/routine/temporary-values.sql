-- Temporary values: set with a grant, kept if the holder writes the row, and otherwise undone.
--
-- The users' own triggers run from here and may rely on the session's search_path, so these
-- functions leave it alone.

-- The present name of the column that has a temporary value; null if it has been dropped. A restored
-- dump numbers its tables and columns afresh, so there the name is all that can be trusted.
create or replace function earmark.shown_in(v earmark.temporary_value) returns text language plpgsql stable as $$
begin
  return (select a.attname::text from earmark.guarded_table t join pg_attribute a on a.attrelid = t.relation
          where t.id = v.table_id and not a.attisdropped
            and case when t.relation::oid = v.table_oid and v.identity = earmark.identity() then a.attnum = v.attnum
                     else a.attname = v.column_name::name end);
end $$;

-- Writes one cell from text for a lease, and returns what it held, as text.
create or replace function earmark.write_cell(guarded integer, row_key text, column_name text, value text, lease uuid)
returns text language plpgsql as $$
declare
  root pg_catalog.regclass := (select relation from earmark.guarded_table where id = guarded);
  k pg_catalog.record;
  type_name pg_catalog.text;
  was pg_catalog.text;
  written integer;
begin
  select s.* into k from earmark.primary_key(root) p, earmark.key_shape(root, p.key_columns, p.key_types) s;
  perform earmark.base_type(root, column_name);
  select format_type(atttypid, -1) into type_name from pg_attribute where attrelid = root and attname = column_name;
  execute format('select r.%I::text from %s r where %s for no key update', column_name, k.source, k.table_match)
    into was using row_key;
  -- The guard believes this only in a batch.
  perform set_config('earmark.writing', array[lease::text, column_name]::text, true);
  execute format('update %s r set %I = $2::%s where %s', k.source, column_name, type_name, k.table_match)
    using row_key, value;
  get diagnostics written = row_count;
  perform set_config('earmark.writing', '', true);
  if written <> 1 then
    raise exception 'a trigger, rule or policy skipped the update of row [%]', row_key;
  end if;
  return was;
end $$;

-- The keys of the rows in a slot, up to a limit. Its anchor lets an index find them.
create or replace function earmark.rows_in(c earmark.row_claim, most integer) returns text[] language plpgsql as $$
declare
  root pg_catalog.regclass := (select relation from earmark.guarded_table where id = c.table_id);
  keys pg_catalog.text[];
begin
  execute format('select array(select earmark.key_%s(r.*) from %s r where %s earmark.matches($1, earmark.image(r.*)) limit $3)',
    c.table_id, root,
    (select string_agg(format('r.%1$I = ($2 ->> %1$L)::%2$s and ', name, type), '')
     from earmark.fields(root) where name collate "C" = any (c.anchored)))
  into keys using c.predicate, c.anchor, most;
  return keys;
end $$;

create or replace function earmark.set_temporary_value(lease uuid, its_number integer, its_column text, value text)
returns void language plpgsql as $$
declare
  c earmark.row_claim;
  keys pg_catalog.text[];
  row_key pg_catalog.text;
  was pg_catalog.text;
  imaged pg_catalog.text;
begin
  update earmark.row_claim set showing = array[its_column, set_temporary_value.value]
  where owner = lease and number = its_number returning * into c;
  set constraints all immediate;
  keys := case when c.key is null then earmark.rows_in(c, 1001) else array[c.key collate "default"] end;
  if cardinality(keys) > 1000 then
    raise exception 'the slot has more than 1000 rows';
  end if;
  foreach row_key in array keys loop
    imaged := earmark.peek(c.table_id, row_key) ->> its_column;
    was := earmark.write_cell(c.table_id, row_key, its_column, value, lease);
    if c.key is null and not earmark.matches(c.predicate, earmark.peek(c.table_id, row_key)) then
      raise exception 'a trigger or generated column would take row [%] out of the slot', row_key;
    end if;
    insert into earmark.temporary_value
    select c.table_id, row_key, its_column, lease, its_number, was, imaged, a.attrelid, a.attnum, earmark.identity()
    from earmark.guarded_table t join pg_attribute a on a.attrelid = t.relation and a.attname = its_column::name
    where t.id = c.table_id and not exists (
      select from earmark.temporary_value v
      where table_id = c.table_id and key = row_key collate "C" and earmark.shown_in(v) = its_column);
  end loop;
exception
  when lock_not_available or deadlock_detected then raise;
  when others or query_canceled then
    perform earmark.fail(216, 'Cannot set the temporary value of column %I: %s.', its_column, sqlerrm);
end $$;

-- Undoes the temporary values of ended reservations, where their rows are free. False if time ran out.
create or replace function earmark.undo_temporary_values(leases uuid[], over uuid[]) returns boolean
language plpgsql set lock_timeout = '20ms' as $$
declare
  stop_at pg_catalog.timestamptz := clock_timestamp() + interval '250 ms';
  t earmark.temporary_value;
  fault pg_catalog.text;
  cut_short boolean := false;
begin
  for t in
    select v.* from earmark.temporary_value v,
      lateral (select failure from earmark.row_claim
               where owner = v.owner and number = v.number and (cancelled or owner = any (over))
               for update skip locked) c
    where v.owner = any (leases) order by c.failure is not null, random()
  loop
    if clock_timestamp() > stop_at then
      return false;
    end if;
    fault := null;
    begin
      set constraints all immediate;
      if to_regclass('earmark.table_' || t.table_id) is null or earmark.shown_in(t) is null
         or earmark.peek(t.table_id, t.key) is null then
        delete from earmark.temporary_value where (table_id, key, column_name) = (t.table_id, t.key, t.column_name);
      elsif earmark.peek(t.table_id, t.key, 'row') is not null then
        -- Whoever had the row until now may have replaced the value.
        delete from earmark.temporary_value where (table_id, key, column_name) = (t.table_id, t.key, t.column_name);
        if found then
          perform earmark.write_cell(t.table_id, t.key, earmark.shown_in(t), t.original, t.owner);
        end if;
      end if;
    exception
      when lock_not_available then null;
      when others or query_canceled or assert_failure then
        fault := left(sqlerrm, 1000);
        cut_short := sqlstate = '57014';
    end;
    if fault is not null then
      update earmark.row_claim set failure = fault where owner = t.owner and number = t.number;
    end if;
    exit when cut_short;
  end loop;
  return true;
end $$;

-- For a guard that has let a write through: what becomes of the row's temporary values. `used` are the
-- reservations in force under which their holder wrote it.
create or replace function earmark.pass_temporary_values(
  guarded integer, was_key text, new_key text, was jsonb, image jsonb, used earmark.row_claim[])
returns void language plpgsql as $$
declare
  t earmark.temporary_value;
  c earmark.row_claim;
  its_column pg_catalog.text;
  spent boolean;
begin
  for t in select * from earmark.temporary_value where table_id = guarded and key = any (array[was_key, new_key]) loop
    select * into c from earmark.row_claim where owner = t.owner and number = t.number;
    its_column := earmark.shown_in(t);
    if its_column is null or was_key is distinct from t.key or new_key is null
       or exists (select from unnest(used) u where u.owner = c.owner and u.number = c.number) then
      spent := true;
    elsif earmark.in_force(c) then
      spent := was_key <> new_key or was -> its_column is distinct from image -> its_column;
    else
      -- A trigger cannot tell whether the update meant to keep the value, or computed something from it.
      raise serialization_failure using
        message = format('could not serialize access: row [%s] still has a temporary value in column %I, '
                         'from a reservation on %s that has ended', t.key, its_column, earmark.target(c)),
        hint = format('Try again: a running server undoes it within a second or two. So does: earmark lease release %s',
                      left(c.owner::text, 8));
    end if;
    if spent then
      delete from earmark.temporary_value where (table_id, key, column_name) = (t.table_id, t.key, t.column_name);
    end if;
  end loop;
end $$;
