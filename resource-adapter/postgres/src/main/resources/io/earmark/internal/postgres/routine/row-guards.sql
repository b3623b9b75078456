-- Guards for reservations of cells and rows. They run inside other people's transactions.
--
-- A grant must not overtake a write that it would have stopped. For a cell it locks the user's row.
-- A slot has no row to lock, so each writer holds an advisory lock on the table, shared, and a slot's
-- grant takes it exclusively. A later writer sees the claim or, if its snapshot is too old for that,
-- fails at the gate which the grant has written.

-- With a table's oid, the key of that lock. It is "earm" in ASCII.
create or replace function earmark.lock_class() returns integer language sql immutable return 1700885101;

-- What shows that one transaction speaks for a lease. The adapter reads the secret; no application
-- can. It needs no row that is newer than the lease, so it works at every isolation level.
create or replace function earmark.token(secret uuid, xact text) returns text
language sql stable return encode(sha256(convert_to(secret::text || '/' || xact, 'UTF8')), 'hex');

-- For the application's own connection. Any role can set the variable, but not to a valid token.
create or replace function earmark.bind(tokens text) returns void
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  perform set_config('earmark.tokens', tokens, true);
end $$;

create or replace function earmark.speaks_for(lease uuid) returns boolean language plpgsql as $$
declare
  tokens pg_catalog.text := current_setting('earmark.tokens', true);
begin
  return tokens <> '' is true and exists (
    select from earmark.promise
    where id = lease and earmark.token(secret, pg_current_xact_id()::text) = any (string_to_array(tokens, ',')));
end $$;

-- Its column or, for a slot, its table.
create or replace function earmark.target(c earmark.row_claim) returns text language sql stable as $$
  select concat_ws('.', coalesce(earmark.table_name(relation), name), quote_ident(c.column_name))
  from earmark.guarded_table where id = c.table_id
$$;

-- Whether a reservation has neither been cancelled nor lost its lease. If the lease has only lapsed,
-- this ends it.
create or replace function earmark.in_force(c earmark.row_claim) returns boolean language plpgsql as $$
declare
  moment pg_catalog.timestamptz := clock_timestamp();
  until pg_catalog.timestamptz;
begin
  if c.cancelled then
    return false;
  end if;
  select deadline into until from earmark.owner o where id = c.owner and not earmark.has_ended(o, '-infinity');
  return found and (until > moment or not earmark.lock_lapsed(c.owner, moment)
                                      and exists (select from earmark.owner where id = c.owner and state = 'active'));
end $$;

-- Whether a transaction that wrote under a reservation is still open, prepared perhaps. Anyone else
-- who locks the claim lets go within moments.
create or replace function earmark.in_use(c earmark.row_claim) returns boolean
language plpgsql set lock_timeout = '300ms' as $$
begin
  perform from earmark.row_claim where owner = c.owner and number = c.number for update;
  raise sqlstate 'EM000';
exception
  when sqlstate 'EM000' then return false;
  when lock_not_available then return true;
end $$;

create or replace function earmark.refuse_write(c earmark.row_claim, what text)
returns void language plpgsql as $$
begin
  if current_setting('transaction_isolation') in ('repeatable read', 'serializable') then
    perform earmark.require_current(array[c.owner]);
    -- Likewise if it has been cancelled. Either error releases the lock.
    perform from earmark.row_claim where owner = c.owner and number = c.number for share skip locked;
  end if;
  raise exception using errcode = 'check_violation',
    message = (
      select format('EM-104 Cannot %s: lease %s of %s has a %s reservation on %s until %s.',
        what, left(p.id::text, 8), p.holder, c.kind,
        earmark.target(c) || coalesce('[' || c.key || ']', ' where ' || c.condition),
        case when p.ended_at is null and p.expires_at > clock_timestamp() and not c.cancelled
             then (to_jsonb(p.expires_at at time zone 'UTC') #>> '{}') || 'Z'
             else 'its last transaction has ended' end)
      from earmark.promise p where p.id = c.owner),
    hint = 'Its holder writes on a connection that is bound to a transaction which uses the lease.';
end $$;

-- Takes a writer's lock, and says whether any reservation could concern these rows.
create or replace function earmark.enter_table(guarded integer, was_key text, new_key text)
returns boolean language plpgsql as $$
begin
  perform pg_advisory_xact_lock_shared(earmark.lock_class(), relation::oid::integer)
  from earmark.guarded_table where id = guarded;
  if current_setting('transaction_isolation') in ('repeatable read', 'serializable') then
    -- A unique index sees past the snapshot: a newer row in the way is a serialization failure.
    begin
      insert into earmark.gate select guarded, key, 0
      from unnest(array['*', '=' || was_key, '=' || nullif(new_key, was_key)]) key
      where octet_length(key) <= 2001 on conflict do nothing;
      raise sqlstate 'EM000';
    exception when sqlstate 'EM000' then
      null;
    end;
  end if;
  return exists (select from earmark.row_claim where table_id = guarded and key = was_key collate "C")
      or exists (select from earmark.row_claim where table_id = guarded and predicate is not null)
      or new_key is distinct from was_key
         and exists (select from earmark.row_claim where table_id = guarded and key = new_key collate "C");
end $$;

-- Whether a slot covers a row, or could once its free columns have changed. No row is not covered.
create or replace function earmark.may_cover(
  predicate text[], anchor jsonb, anchored text[], image jsonb, free text[])
returns boolean language sql stable as $$
  select case when image @> case when free = '{}' then anchor else anchor - free end or not image ?& anchored
              then earmark.matches(predicate, image, free) else false end
$$;

-- A batch writes only what was promised, or a temporary value, and that passes. What the user's BEFORE
-- triggers add to the write was promised to nobody: it may not change a reserved cell or enter a slot.
create or replace function earmark.guard_batch_write(guarded integer, row_key text, was jsonb, image jsonb)
returns void language plpgsql as $$
declare
  -- The lease and column of a temporary value. Null for a termination.
  writing pg_catalog.text[] := nullif(current_setting('earmark.writing', true), '');
  changed pg_catalog.text[] := earmark.differences(was, image);
  promised pg_catalog.text[];
  c earmark.row_claim;
begin
  if writing is null and cardinality(changed) <= 1 then
    return;
  end if;
  promised := earmark.unsettled(guarded, coalesce(writing[2:], '{}'));
  for c in
    select * from earmark.row_claim where table_id = guarded and key = row_key collate "C" and kind = 'value-change'
      and column_name = any (changed) and column_name <> all (promised)
    union all
    select * from earmark.row_claim where table_id = guarded and predicate is not null and kind = 'slot'
      and predicate && changed and earmark.may_cover(predicate, anchor, anchored, image, '{}')
      and not earmark.may_cover(predicate, anchor, anchored, was, promised)
  loop
    if c.owner::text is distinct from writing[1] and earmark.in_force(c) then
      perform earmark.refuse_write(c, 'let a trigger change the row [' || row_key || ']');
    end if;
  end loop;
end $$;

-- One inserted, updated or deleted row. The row that does not exist has a null key and image.
create or replace function earmark.guard_row(guarded integer, was_key text, new_key text, was jsonb, image jsonb)
returns void language plpgsql as $$
declare
  moved boolean := was_key is distinct from new_key;
  what pg_catalog.text := case when was_key is null then 'insert' when new_key is null then 'delete' else 'update' end
               || ' the row [' || coalesce(was_key, new_key) || ']';
  c earmark.row_claim;
  used earmark.row_claim[] := '{}';
  may_collide boolean;
  retyped pg_catalog.text[];
  slot_was pg_catalog.jsonb := was;
  slot_image pg_catalog.jsonb := image;
begin
  -- The statements of the user's triggers are not the batch's.
  if not moved and pg_trigger_depth() = 1 and exists (
       select from earmark.lane where writer = pg_current_xact_id() and seen_at = now()) then
    perform earmark.guard_batch_write(guarded, new_key, was, image);
    return;
  end if;
  select array(select name from earmark.retyped(t)),
         exists (select from unnest(t.tested) one where was -> one <> image -> one)
         and (exists (select from earmark.governed_column where relation = t.relation)
              or exists (select from earmark.row_claim
                         where table_id = guarded and key = was_key collate "C" and kind <> 'value-use'))
  into retyped, may_collide from earmark.guarded_table t
  where t.id = guarded and exists (select from earmark.row_claim where table_id = guarded and predicate is not null);
  if retyped <> '{}' then
    slot_was := was - retyped;
    slot_image := image - retyped;
  end if;
  for c in
    select * from earmark.row_claim where table_id = guarded and key = was_key collate "C"
      and (moved or kind = 'value-change')
    union all
    select * from earmark.row_claim where table_id = guarded and key = new_key collate "C"
      and moved and kind = 'value-change'
    union all
    select * from earmark.row_claim where table_id = guarded and predicate is not null and kind = 'slot'
      and (earmark.may_cover(predicate, anchor, anchored, slot_was, '{}')
           or earmark.may_cover(predicate, anchor, anchored, slot_image, '{}'))
  loop
    if earmark.speaks_for(c.owner) then
      -- The lock first, so that whoever finds the reservation ended also finds it in use.
      select * into c from earmark.row_claim where owner = c.owner and number = c.number for key share;
      if found and earmark.in_force(c) then
        used := used || c;
        -- A reservation of a cell ends with its row.
        update earmark.row_claim set cancelled = true
        where owner = c.owner and number = c.number and moved and key = was_key collate "C";
      end if;
    elsif c.key is null then
      if earmark.in_force(c) or earmark.in_use(c) then
        perform earmark.refuse_write(c, what);
      end if;
    -- If the reserved column has been renamed, any change could be to it.
    elsif (moved or coalesce(was -> c.column_name <> image -> c.column_name, was <> image)) and earmark.in_force(c) then
      perform earmark.refuse_write(c, what);
    end if;
  end loop;
  if may_collide and not moved then
    perform earmark.keep_apart(guarded, new_key, was, image, what);
  end if;
  perform earmark.pass_temporary_values(guarded, was_key, new_key, was, image, used);
end $$;

-- TRUNCATE holds its table exclusively, so no cell in it is being reserved.
create or replace function earmark.guard_table_truncate() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  guarded integer := tg_argv[0];
  root pg_catalog.regclass := (select relation from earmark.guarded_table where id = guarded);
  c earmark.row_claim;
begin
  if root <> tg_relid and not exists (select from pg_partition_tree(root) where relid = tg_relid) then
    return null;   -- a partition that has been detached
  end if;
  perform earmark.enter_table(guarded, null, null);
  -- Each grant writes this row, so locking it fails if the snapshot misses one.
  perform from earmark.guarded_table
  where id = guarded and current_setting('transaction_isolation') <> 'read committed' for share;
  for c in select * from earmark.row_claim where table_id = guarded and kind <> 'shared-slot' loop
    if earmark.in_force(c) or earmark.in_use(c) then
      perform earmark.refuse_write(c, 'truncate ' || earmark.table_name(tg_relid));
    end if;
  end loop;
  return null;
end $$;
