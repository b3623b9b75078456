-- Guards: what the triggers on a governed table do. They run inside other people's transactions.
--
-- A guard locks the item and reads its sums. Every grant rewrites the item, so above READ
-- COMMITTED a writer whose snapshot misses a claim gets a serialization failure from that lock.
-- The terminator passes the same guard as everyone else: it lowers `pending` before it writes.

create or replace function earmark.refuse(item_column integer, item_key text, what text, why text)
returns void language plpgsql as $$
declare
  governed earmark.governed_column;
begin
  select * into governed from earmark.governed_column where id = item_column;
  governed.name := earmark.current_name(governed);
  raise exception using errcode = 'check_violation', column = earmark.column_now(governed),
    message = format('EM-104 Cannot %s: %s.',
                     format(what, format('%s[%s]', governed.name, item_key)), why),
    hint = format('See who holds it: earmark item show %s %s%s', earmark.shell_word(governed.name),
                  case when starts_with(item_key, '-') then '-- ' end, earmark.shell_word(item_key));
end $$;

-- As earmark.lock_lapsed, for a branch that commits by a mark. That may have its lock for as long as a
-- prepared branch is in doubt, and then counts as open, as such a branch does.
create or replace function earmark.lock_unless_marked(lapsed uuid, moment timestamptz)
returns boolean language plpgsql set lock_timeout = '200ms' as $$
begin
  perform from earmark.owner where id = lapsed and state = 'active' and deadline <= moment for share;
  if not found then
    raise sqlstate 'EM000';
  end if;
  return true;
exception when sqlstate 'EM000' or lock_not_available then
  return false;
end $$;

-- Keeps an owner that is past its deadline from voting or being renewed until this transaction ends,
-- and a quota or lease for good. False if it is no longer such an owner. The lock is shared, so that
-- writers who meet its other claims do not wait.
create or replace function earmark.lock_lapsed(lapsed uuid, moment timestamptz)
returns boolean language plpgsql as $$
declare
  its_kind pg_catalog.text;
begin
  if exists (select from earmark.owner where id = lapsed and xid like 'mark:%') then
    return earmark.lock_unless_marked(lapsed, moment);
  end if;
  select kind into its_kind from earmark.owner
  where id = lapsed and state = 'active' and deadline <= moment for share;
  -- An owner that was prepared while we waited is locked all the same, and could not commit.
  if not found then
    raise sqlstate 'EM000';
  elsif its_kind <> 'transaction' then
    insert into earmark.lapse values (lapsed);
  end if;
  return true;
exception when sqlstate 'EM000' then
  return false;
end $$;

-- Ends the claims on a locked item whose owners are past their deadline. The mark on a claim fails
-- any later vote, even if the clock goes back.
create or replace function earmark.end_lapsed(item_column integer, item_key text)
returns void language plpgsql as $$
declare
  moment pg_catalog.timestamptz := clock_timestamp();
  lapsed pg_catalog.uuid;
begin
  for lapsed in
    select c.owner from earmark.claim c
    where c.column_id = item_column and c.key = item_key collate "C" and c.due > 'epoch' and c.due <= moment
      and (select state from earmark.owner where id = c.owner) = 'active'
  loop
    if earmark.lock_lapsed(lapsed, moment) then
      update earmark.claim set due = 'epoch'
      where owner = lapsed and column_id = item_column and key = item_key collate "C";
    end if;
  end loop;
end $$;

-- Above READ COMMITTED, fails with a serialization error if one of these owners has changed since the
-- snapshot. It may have ended, and then a refusal would be false. The locks are rolled back.
create or replace function earmark.require_current(owners uuid[]) returns void language plpgsql as $$
begin
  perform from earmark.owner where id = any (owners) for share skip locked;
  raise sqlstate 'EM000';
exception when sqlstate 'EM000' then
  return;
end $$;

-- The same for those who claim an item. The limit keeps a refusal cheap beside a crowd.
create or replace function earmark.require_current_claims(item_column integer, item_key text)
returns void language plpgsql as $$
begin
  if current_setting('transaction_isolation') in ('repeatable read', 'serializable') then
    perform earmark.require_current(array(
      select owner from earmark.claim
      where column_id = item_column and key = item_key collate "C" and due > 'epoch' limit 1000));
  end if;
end $$;

-- Why an item with these sums cannot have this cell. Null if it can; a null cell is no row.
create or replace function earmark.objection(
  cell earmark.cell, pending numeric, uncleared numeric, held numeric, incoming numeric,
  unterminated bigint)
returns text language sql immutable as $$
  select case
    when held = 0 and incoming = 0 and unterminated = 0 and uncleared = 0 then null
    when cell.key is null or cell.stored is null or cell.null_bound is not null then
      'it has open claims or committed changes on their way'
    when cell.stored + pending - uncleared - held < cell.min then
      'open claims and committed changes could take it below ' || cell.min::text
    when cell.stored + pending + incoming > cell.max then
      'open claims and committed changes could raise it above ' || cell.max::text
  end || ' (held ' || held::text || ', incoming ' || incoming::text
      || ', not yet terminated ' || pending::text || ')'
$$;

-- The transaction, other than this one, that has pinned a locked item; null if none has.
create or replace function earmark.pinner(item_column integer, item_key text) returns uuid language plpgsql as $$
begin
  perform earmark.end_lapsed(item_column, item_key);
  return (select c.owner from earmark.claim c, lateral (select * from earmark.owner where id = c.owner offset 0) o
          where c.column_id = item_column and c.key = item_key collate "C" and c.pin is not null
            and c.pin <> pg_current_xact_id()::text and not earmark.is_over(o.state, o.deadline, c.due, '-infinity')
          limit 1);
end $$;

-- A pin is as brief as a lock, but a guard cannot wait for it: its holder may yet need the item.
create or replace function earmark.refuse_if_pinned(item_column integer, item_key text) returns void language plpgsql as $$
declare
  holder pg_catalog.uuid := earmark.pinner(item_column, item_key);
begin
  if holder is not null then
    raise serialization_failure using hint = 'Try again.', message = (
      select format('EM-104 Cannot change %s[%s]: transaction %s has pinned it.', earmark.current_name(c), item_key, holder)
      from earmark.governed_column c where id = item_column);
  end if;
end $$;

-- Locks an item, creating it if need be, and refuses a cell that would break what it has promised.
create or replace function earmark.admit(
  item_column integer, item_key text, cell earmark.cell, what text, changes boolean)
returns void language plpgsql as $$
declare
  i earmark.item;
  why pg_catalog.text;
begin
  -- No claim can have a longer key, and the index could not hold it.
  if octet_length(item_key) > 2000 then
    return;
  end if;
  select * into i from earmark.item
  where column_id = item_column and key = item_key collate "C" for no key update;
  if i.writer is distinct from pg_current_xact_id() or i.orphan <> (cell.key is null) then
    insert into earmark.item (column_id, key, writer, orphan)
    values (item_column, item_key, pg_current_xact_id(), cell.key is null)
    on conflict (column_id, key) do update set writer = excluded.writer, orphan = excluded.orphan
    returning * into i;
  end if;
  -- Termination changes what is stored, but not the value. The statements of the user's triggers are not the batch's.
  -- A condition with a subquery costs as much as a statement, so that one comes second.
  if i.pinned and changes then
    if not (pg_trigger_depth() = 1 and exists (
         select from earmark.lane where writer = pg_current_xact_id() and seen_at = now())) then
      perform earmark.refuse_if_pinned(item_column, item_key);
    end if;
  end if;
  if earmark.objection(cell, i.pending, i.uncleared, i.held, i.incoming, i.unterminated) is null then
    return;
  end if;
  perform earmark.end_lapsed(item_column, item_key);
  select earmark.objection(cell, s.pending, s.uncleared, s.held, s.incoming, s.unterminated)
  into why from earmark.sums(item_column, item_key, '-infinity') s;
  if why is not null then
    perform earmark.require_current_claims(item_column, item_key);
    perform earmark.refuse(item_column, item_key, coalesce(what,
      'write ' || coalesce(cell.stored::text, 'null') || ' to %s'), why);
  end if;
end $$;

-- One inserted, updated or deleted row. The cell that does not exist is null.
create or replace function earmark.guard(item_column integer, was earmark.cell, cell earmark.cell)
returns void language plpgsql as $$
declare
  -- The column, branch and request id of a change that Earmark makes on the application's own connection.
  noting pg_catalog.text[] := nullif(current_setting('earmark.noting', true), '');
begin
  if cell.stored < cell.min or cell.stored > cell.max then
    perform earmark.refuse(item_column, cell.key, 'write ' || cell.stored || ' to %s',
      case when cell.stored < cell.min then 'its minimum is ' || cell.min
           else 'its maximum is ' || cell.max end);
  end if;
  if was.key is not null and was.key is distinct from cell.key then
    perform earmark.admit(item_column, was.key, null,
      case when cell.key is null then 'delete the row of %s' else 'change the key of %s' end, true);
  end if;
  if cell.key is not null then
    perform earmark.admit(item_column, cell.key, cell, null, was.stored is distinct from cell.stored);
  end if;
  -- Any role can set that variable, so the history takes its item and amount from the write itself,
  -- and shares the write's fate, savepoints included.
  if noting[1] = item_column::text and was.key = cell.key and was.stored <> cell.stored and pg_trigger_depth() = 1 then
    insert into earmark.version (column_id, key, delta, owner, request_id, committed_at, terminated_at)
    values (item_column, cell.key, cell.stored - was.stored, noting[2]::uuid, noting[3], clock_timestamp(), clock_timestamp());
  end if;
end $$;

-- An item's first claim raises its column's gate, once a transaction. A restored dump can name a
-- writer whose number this cluster gives out again, but the row is then older than that writer.
create or replace function earmark.raise_gate() returns trigger language plpgsql as $$
begin
  update earmark.governed_column set gate = gate + 1, gate_writer = pg_current_xact_id()
  where id = new.column_id and (gate_writer is distinct from pg_current_xact_id() or age(xmin) > 0);
  return null;
end $$;

create or replace trigger first_claim after update of claimed on earmark.item
for each row when (new.claimed and not old.claimed) execute function earmark.raise_gate();

-- Fails with a serialization error if the transaction's snapshot could miss a claim on this column.
-- Trying to lock finds an item that has changed since, and the gate stands for those that are new.
-- The locks themselves are not wanted, so they are rolled back.
create or replace function earmark.refuse_stale_snapshot(item_column integer)
returns void language plpgsql as $$
begin
  perform from earmark.governed_column where id = item_column for share;
  perform from earmark.item where column_id = item_column and claimed for share skip locked;
  raise sqlstate 'EM000';
exception when sqlstate 'EM000' then
  return;
end $$;

-- TRUNCATE holds its table exclusively, so no grant on it is under way or can start.
create or replace function earmark.guard_truncate() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  item_column integer := tg_argv[0];
  tables pg_catalog.oid[] := array(select relid::oid from pg_partition_tree(tg_relid)) || tg_relid;
  governed_table pg_catalog.regclass;
  doomed pg_catalog.record;
  why pg_catalog.text;
begin
  select relation into governed_table from earmark.governed_column where id = item_column;
  if governed_table is null then
    raise serialization_failure using message = 'could not serialize access: the table has been governed '
      'by Earmark since this transaction''s snapshot';
  elsif governed_table <> tg_relid and not exists (
          select from pg_partition_tree(governed_table) where relid = tg_relid) then
    return null;   -- a partition that has been detached
  end if;
  if current_setting('transaction_isolation') in ('repeatable read', 'serializable') then
    perform earmark.refuse_stale_snapshot(item_column);
  end if;
  for doomed in execute format(
    'update earmark.item i set orphan = true from earmark.rows_%s r '
    'where i.column_id = $1 and i.key = r.key and r.table_id = any ($2) '
    'returning i.key, i.held <> 0 or i.incoming <> 0 or i.unterminated <> 0 or i.uncleared <> 0 or i.pinned as promised',
    item_column) using item_column, tables
  loop
    continue when not doomed.promised;
    perform earmark.refuse_if_pinned(item_column, doomed.key);
    perform earmark.end_lapsed(item_column, doomed.key);
    select earmark.objection(null, s.pending, s.uncleared, s.held, s.incoming, s.unterminated)
    into why from earmark.sums(item_column, doomed.key, '-infinity') s;
    if why is not null then
      perform earmark.require_current_claims(item_column, doomed.key);
      perform earmark.refuse(item_column, doomed.key, 'truncate the table of %s', why);
    end if;
  end loop;
  return null;
end $$;
