-- Terminating multiversion transactions, and those whose termination was withheld.

-- Those that must terminate, or roll back, before a transaction can terminate: the older ones that
-- wrote a row which it read or wrote, or read a row which it wrote, or counted the children that it
-- changed. All waits point to older transactions, so none is for ever.
create or replace function earmark.mv_predecessors(its_id uuid, its_ts bigint) returns setof uuid language sql stable as $$
  select other.tx from (
    select table_id, key, bool_or(writes) as writes, bool_or(refs <> 0) as counts from earmark.mv_lock where tx = its_id group by 1, 2) mine,
    lateral (select tx, writes, refs from earmark.mv_lock where table_id = mine.table_id and key = mine.key offset 0) other
  where other.tx <> its_id and (mine.writes or other.writes or mine.counts and other.refs = 0)
    and (select ts from earmark.mv_transaction where id = other.tx) < its_ts
$$;

create or replace function earmark.mv_forget(ids uuid[]) returns void language sql as $$
  delete from earmark.mv_lock where tx = any (ids);
  delete from earmark.mv_transaction where id = any (ids) and released_at is null;
$$;

-- Writes one version into its table. The user's triggers run from here, on the session's search_path.
create or replace function earmark.mv_install(v earmark.mv_lock) returns void language plpgsql as $$
declare
  root pg_catalog.regclass := (select relation from earmark.mv_table where id = v.table_id);
  key_match pg_catalog.text := (select string_agg(format('t.%1$I = r.%1$I', attname), ' and ') from pg_constraint c
                     join pg_attribute a on a.attrelid = root and a.attnum = any (c.conkey) where c.conrelid = root and c.contype = 'p');
  settable pg_catalog.text[] := array(select attname::text from pg_attribute where attrelid = root and attgenerated = ''
                           and not attisdropped and v.image ? attname::text and (v.op = 'insert' or attidentity <> 'a'));
  listed pg_catalog.text := (select string_agg(quote_ident(name), ', ') from unnest(settable) name);
  given pg_catalog.text := (select string_agg('r.' || quote_ident(name), ', ') from unnest(settable) name);
  written integer;
begin
  if v.image - earmark.mv_columns(root) <> '{}' then
    raise exception 'a column of % has been renamed or dropped: %', root,
      (select min(name) from jsonb_object_keys(v.image - earmark.mv_columns(root)) name);
  elsif v.op = 'insert' then
    execute format('insert into %s (%s) overriding system value select %s from %s', root, listed, given, earmark.mv_row_sql(root))
    using earmark.mv_literal(root, v.image);
  elsif v.op = 'update' then
    execute format('update %s t set (%s) = row(%s) from %s where %s', root, listed, given, earmark.mv_row_sql(root), key_match)
    using earmark.mv_literal(root, v.image);
  else
    execute format('delete from %s t using earmark.mv_find_%s($1) r where %s', root, v.table_id, key_match) using v.key;
  end if;
  get diagnostics written = row_count;
  if written <> 1 then
    raise exception 'row [%] of % is gone, or a trigger skipped its %', v.key, root, v.op;
  end if;
end $$;

-- Terminates one transaction, or returns false if it must wait for an item or another transaction.
create or replace function earmark.mv_terminate_one(t earmark.mv_transaction) returns boolean language plpgsql as $$
declare
  wanted earmark.item[] := array(
    select i from (select -table_id, key from earmark.mv_lock where tx = t.id and (writes or refs <> 0)
                   union select column_id, key from earmark.version where owner = t.owner and withheld) w (id, key),
      lateral (select * from earmark.item where column_id = w.id and key = w.key offset 0) i);
  first pg_catalog.uuid;
begin
  -- Its escrow adds become versions only once their items have been free.
  if t.released_at is not null and exists (select from earmark.claim where owner = t.owner) or cardinality(wanted) > (
       select count(*) from unnest(wanted) w, lateral (
         select from earmark.item where column_id = w.column_id and key = w.key for no key update skip locked) i) then
    return false;
  end if;
  -- Only now, since an older transaction could still have come to read what this one replaces.
  select earmark.mv_predecessors(t.id, t.ts) into first limit 1;
  if first is not null then
    update earmark.mv_transaction set waits_for = first where id = t.id;
    return false;
  end if;
  perform earmark.mv_install(v) from (
    select l from earmark.mv_lock l where tx = t.id and op is not null and table_id > 0 order by step offset 0) ordered (v);
  update earmark.item i set orphan = l.op = 'delete' from (
    select distinct on (table_id, key) * from earmark.mv_lock where tx = t.id and op is not null and table_id > 0
    order by table_id, key, step desc) l
  where i.column_id = -l.table_id and i.key = l.key and i.orphan <> (l.op = 'delete');
  if t.released_at is not null then
    with cleared as (update earmark.version set withheld = false where owner = t.owner and withheld returning column_id, key, delta)
    update earmark.item i set uncleared = i.uncleared - c.delta, unterminated = i.unterminated + 1, retry_at = now()
    from cleared c where i.column_id = c.column_id and i.key = c.key;
    update earmark.mv_transaction set terminated_at = now(), waits_for = null, failure = null where id = t.id;
  end if;
  perform earmark.mv_forget(array[t.id]);
  return true;
end $$;

-- Drops the transactions whose owners have ended, and terminates what it can in a moment. It returns
-- whether a transaction is left that waits for no other.
create or replace function earmark.mv_terminate() returns boolean
language plpgsql set lock_timeout = '20ms' as $$
declare
  stop_at pg_catalog.timestamptz := clock_timestamp() + interval '250 ms';
  t earmark.mv_transaction;
  after bigint := 0;
  owed boolean := false;
begin
  if not exists (select from earmark.mv_transaction where terminated_at is null and not withheld)
     and not exists (select from earmark.mv_transaction where committed_at is null) then
    return false;
  end if;
  perform earmark.mv_forget(array(
    select id from earmark.mv_transaction m where committed_at is null
      and (select true from earmark.owner where id = m.owner and state in ('active', 'prepared')) is null
    for update skip locked));
  set constraints all immediate;
  -- The guards believe this only in a batch.
  perform set_config('earmark.terminating', 'on', true);
  -- Oldest first, so one pass also reaches those that were waiting for an earlier one.
  loop
    select * into t from earmark.mv_transaction m
    where ts > after and terminated_at is null and not withheld and committed_at is not null and retry_at > now() is not true
      and (select true from earmark.mv_lock where tx = m.waits_for limit 1) is null
    order by ts limit 1 for no key update skip locked;
    exit when not found;
    after := t.ts;
    begin
      if not earmark.mv_terminate_one(t) then
        owed := owed or (select waits_for is not distinct from t.waits_for from earmark.mv_transaction where id = t.id);
      end if;
    exception when query_canceled or others or assert_failure then
      update earmark.mv_transaction
      set failures = failures + 1, failure = left(sqlerrm, 1000),
          retry_at = clock_timestamp() + least(interval '50 ms' * 2 ^ least(failures, 10), '30 s')
      where id = t.id;
      owed := true;
    end;
    owed := owed or clock_timestamp() > stop_at;
    exit when clock_timestamp() > stop_at;
  end loop;
  perform set_config('earmark.terminating', '', true);
  return owed;
end $$;

-- Lets a committed transaction terminate, and returns whether it has. It is safe to repeat.
create or replace function earmark.mv_release(its_id uuid) returns boolean language plpgsql as $$
declare
  t earmark.mv_transaction;
begin
  select * into t from earmark.mv_transaction where id = its_id and (withheld or released_at is not null) for no key update;
  if not found then
    perform earmark.fail(211, 'No transaction %s has withheld its termination, or it has rolled back.', its_id::text);
  elsif t.committed_at is null then
    perform earmark.fail(106, 'Transaction %s has not committed, so it cannot terminate.', its_id::text);
  elsif t.withheld then
    update earmark.mv_transaction set withheld = false, released_at = now() where id = t.id;
  end if;
  return t.terminated_at is not null;
end $$;
