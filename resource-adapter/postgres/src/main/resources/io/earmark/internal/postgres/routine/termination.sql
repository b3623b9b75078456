-- Termination: putting committed changes into the users' rows. The caller holds the items' locks.
--
-- The users' own triggers run from here and may rely on the session's search_path, so these
-- functions leave it alone.

create or replace function earmark.note_failure(item_column integer, keys text[], why text)
returns void language sql as $$
  update earmark.item
  set failures = failures + 1, failure = left(why, 1000),
      retry_at = clock_timestamp() + least(interval '50 ms' * 2 ^ least(failures, 10), '30 s')
  where column_id = item_column and key = any (keys)
$$;

-- Terminates what it can without waiting, and returns how many items are still owed. Items go
-- together, a column at a time; one that has failed goes alone, so that it cannot hold others back.
create or replace function earmark.terminate(column_ids integer[], keys text[]) returns integer
language plpgsql set lock_timeout = '20ms' as $$
declare
  stop_at pg_catalog.timestamptz := clock_timestamp() + interval '250 ms';
  part pg_catalog.record;
  installed integer;
  owed integer := cardinality(keys);
begin
  set constraints all immediate;
  for part in
    select w.id, array_agg(w.key order by w.key) as keys
    from unnest(column_ids, keys) w (id, key),
         lateral (select failures from earmark.item
                  where column_id = w.id and key = w.key collate "C" offset 0) i
    group by w.id, case when i.failures > 0 then w.key end
    order by max(i.failures)
  loop
    begin
      execute format('select earmark.install_%s($1)', part.id) into installed using part.keys;
      owed := owed - installed;
    exception
      when query_canceled then
        perform earmark.note_failure(part.id, part.keys, sqlerrm);
        exit;
      when lock_not_available then
        perform earmark.note_failure(part.id, part.keys, 'lock timeout');
      when others or assert_failure then
        perform earmark.note_failure(part.id, part.keys, sqlerrm);
    end;
    exit when clock_timestamp() > stop_at;
  end loop;
  if owed > 0 then
    update earmark.item set retry_at = clock_timestamp()
    where ctid = any (array(
      select i.ctid from unnest(column_ids, keys) w (id, key),
        lateral (select ctid from earmark.item where column_id = w.id and key = w.key collate "C"
                 and unterminated > 0 and retry_at is null offset 0) i));
  end if;
  return owed;
end $$;

-- Creates missing items, and returns false if it left any out. An insert waits for a plain writer
-- whose guard is creating the same item, so after a moment it goes one by one and skips those.
create or replace function earmark.create_items(column_ids integer[], keys text[]) returns boolean
language plpgsql set lock_timeout = '2ms' as $$
declare
  stop_at pg_catalog.timestamptz;
  wanted pg_catalog.record;
begin
  insert into earmark.item (column_id, key)
  select * from unnest(column_ids, keys) order by 1, 2 on conflict do nothing;
  return true;
exception when lock_not_available then
  stop_at := clock_timestamp() + interval '250 ms';
  for wanted in select * from unnest(column_ids, keys) w (id, key) order by random() loop
    begin
      insert into earmark.item (column_id, key) values (wanted.id, wanted.key) on conflict do nothing;
    exception when lock_not_available then
      exit when clock_timestamp() > stop_at;
    end;
  end loop;
  return false;
end $$;
