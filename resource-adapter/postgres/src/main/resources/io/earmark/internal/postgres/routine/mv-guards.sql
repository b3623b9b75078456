-- Guards on multiversion tables, and on those that share a foreign key with one.

-- The transactions whose locks count. One statement reads both tables, since a commit deletes the owner.
create or replace view earmark.mv_live as
select t.*, o.state as owner_state, o.kind as owner_kind, o.deadline
from earmark.mv_transaction t left join lateral (select * from earmark.owner where id = t.owner offset 0) o on true
where t.terminated_at is null and (t.committed_at is not null or not earmark.has_ended(o, '-infinity'));

-- Fails if a transaction has a lock on a row or a key's value. One that is past its deadline is ended.
-- A guard cannot wait for a lock's holder, which may yet need the item.
create or replace function earmark.mv_refuse_if_locked(its_table integer, its_key text, only_writers boolean, what text)
returns void language plpgsql as $$
declare
  moment pg_catalog.timestamptz := clock_timestamp();
  t pg_catalog.record;
  lapsed boolean;
  heir pg_catalog.uuid;
begin
  for t in
    select v.*, l.writes from earmark.mv_lock l, lateral (select * from earmark.mv_live where id = l.tx offset 0) v
    where l.table_id = its_table and (l.key = its_key collate "C" or its_key is null) and (l.writes or not only_writers)
    order by l.writes desc
  loop
    lapsed := t.committed_at is null and t.owner_state = 'active' and t.deadline <= moment and earmark.lock_lapsed(t.owner, moment);
    if lapsed and t.owner_kind = 'lease' then
      -- A branch may have taken the transaction over in time, which leaves no trace on the lease.
      select owner into heir from earmark.mv_transaction where id = t.id for share;
      lapsed := coalesce(heir = t.owner, true);
    end if;
    if lapsed then
      insert into earmark.lapse values (t.owner);
    else
      raise serialization_failure using hint = format('Try again, or see: earmark tx show %s', t.id),
        message = format('EM-104 Cannot %s: transaction %s has a %s lock on it.', what, t.id,
                         case when not t.writes then 'read' when t.committed_at is null then 'write' else 'verified' end);
    end if;
  end loop;
end $$;

-- Takes the item that a batch needs to grant a lock. Each grant rewrites it, so above READ COMMITTED a
-- writer whose snapshot misses one fails here.
create or replace function earmark.mv_admit(its_table integer, its_key text, gone boolean, what text)
returns void language plpgsql as $$
begin
  if octet_length(its_key) <= 2000 then
    insert into earmark.item (column_id, key, orphan) values (-its_table, its_key, gone)
    on conflict (column_id, key) do update set orphan = excluded.orphan;
    perform earmark.mv_refuse_if_locked(its_table, its_key, false, what);
  end if;
end $$;

-- A new child must not refer to a value that is being freed. Many can refer to one, so it locks no item.
create or replace function earmark.mv_admit_child(source oid, literal text, its_key text, what text)
returns void language plpgsql as $$
begin
  perform earmark.mv_has_value(source, true, literal, 'for key share');
  if current_setting('transaction_isolation') in ('repeatable read', 'serializable') then
    -- A unique index sees past the snapshot: a newer row in the way is a serialization failure.
    begin
      insert into earmark.item (column_id, key) values (0, its_key) on conflict do nothing;
      raise sqlstate 'EM000';
    exception when sqlstate 'EM000' then
      null;
    end;
  end if;
  perform earmark.mv_refuse_if_locked(0, its_key, true, what);
end $$;

create or replace function earmark.mv_guard() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp
set timezone = 'UTC' set datestyle = 'ISO, YMD' set intervalstyle = 'postgres' set extra_float_digits = 1
set enable_seqscan = off set jit = off as $$
declare
  t earmark.mv_table;
  was pg_catalog.text;
  becomes pg_catalog.text;
  keys pg_catalog.text[];
  shown pg_catalog.text;
  m pg_catalog.record;
begin
  select * into t from earmark.mv_table where id = tg_argv[0]::integer;
  if not found then
    raise serialization_failure using message = 'could not serialize access: the table has had multiversion guards since this transaction''s snapshot';
  elsif pg_trigger_depth() = 1 and current_setting('earmark.terminating', true) = 'on' and exists (
       select from earmark.lane where writer = pg_current_xact_id() and seen_at = now()) then
    return null;
  elsif t.versions is null and tg_op = 'UPDATE' and not exists (
       select from earmark.mv_foreign_key f join pg_attribute a on a.attrelid = t.relation
         and (f.conrelid = a.attrelid and a.attnum = any (f.conkey) or f.confrelid = a.attrelid and a.attnum = any (f.confkey))
       where to_jsonb(old) -> a.attname::text is distinct from to_jsonb(new) -> a.attname::text) then
    return null;
  end if;
  shown := earmark.table_name(t.relation);
  execute format('select case when $3 <> ''INSERT'' then $1::%1$s::text end, case when $3 <> ''DELETE'' then $2::%1$s::text end', t.relation)
  into was, becomes using old, new, tg_op;
  if t.versions is not null then
    execute format('select array[earmark.mv_key_%1$s($1), earmark.mv_key_%1$s($2)]', t.id) into keys using old, new;
    perform earmark.mv_admit(t.id, k, k is distinct from keys[2], format('%s %s[%s]', lower(tg_op), shown, k))
    from (select distinct k from unnest(keys) k where k is not null order by 1) each_key;
  end if;
  for m in
    select coalesce(n.key, o.key) as key, coalesce(n.refers, o.refers) as refers, coalesce(n.name, o.name) as name, n.source
    from earmark.mv_marks(t, was) o full join earmark.mv_marks(t, becomes) n on n.key = o.key and n.source = o.source
    where n.key is null or o.key is null order by 1
  loop
    if m.refers and m.source is not null then
      perform earmark.mv_admit_child(m.source, becomes, m.key, format('refer to that row by %s', m.name));
    elsif not m.refers and (m.source is null or t.versions is not null) then
      perform earmark.mv_admit(0, m.key, true, format('%s a value of %s', case when m.source is null then 'free' else 'take' end, m.name));
    end if;
  end loop;
  return null;
end $$;

-- TRUNCATE holds its table exclusively, so no lock on it is being granted. It cannot leave out a table
-- that refers to it, so the guard of each multiversion table is all that a foreign key needs.
create or replace function earmark.mv_guard_truncate() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  what pg_catalog.text := 'truncate ' || earmark.table_name(tg_relid);
begin
  if current_setting('transaction_isolation') <> 'read committed' then
    raise feature_not_supported using message = format('EM-104 Cannot %s above READ COMMITTED: a snapshot could miss a lock.', what);
  end if;
  perform earmark.mv_refuse_if_locked(tg_argv[0]::integer, null, false, what);
  update earmark.item set orphan = true where column_id = -tg_argv[0]::integer;
  return null;
end $$;
