-- Quotas, leases, and reservations of cells and rows.

-- The terms of a quota or lease. It is written under the lock of the owner with the same id, and
-- outlives that owner, to say how it ended.
create table earmark.promise (
  id         uuid primary key,
  kind       text not null,                  -- quota or lease
  holder     text not null,
  principal  text,                           -- who asked for it; null if nobody had signed in
  groups     text[] not null,                -- those of the principal's groups that policies named
  account    text not null,                  -- whose limits it counts against
  granted_at timestamptz not null,
  expires_at timestamptz not null,           -- a quota's owner lasts longer while a transaction uses it
  fleeting   boolean not null,               -- a quota that ends with its transaction
  used_by    uuid,                           -- the latest branch to use a quota
  state      text not null,                  -- active, used, cancelled, released, revoked or expired
  ended_at   timestamptz,
  ended_by   text,
  reason     text,
  secret     uuid not null default gen_random_uuid()   -- see earmark.token
) with (fillfactor = 85, autovacuum_vacuum_scale_factor = 0.05);
create index promise_account on earmark.promise (account) where kind = 'lease' and ended_at is null;
create index promise_age on earmark.promise (ended_at) where ended_at is not null;

-- A note that a quota or lease was found past its deadline, under a shared lock. It can then never be
-- renewed or used. Guards and batches only insert here, so that none waits for another.
create table earmark.lapse (owner uuid not null);
create index lapse_owner on earmark.lapse (owner);

-- A table that has guards for reservations. A grant on it locks its row here, and raises `grants`.
create table earmark.guarded_table (
  id       integer generated always as identity primary key,
  relation regclass not null unique,
  name     text not null,                    -- as of `table add`
  grants   bigint not null default 0,
  tested   text[] not null default '{}',     -- the columns that any slot has tested
  types    jsonb not null default '{}'       -- of its columns, as its slots know them
) with (fillfactor = 20);

-- A reservation of a cell (key and column_name) or of rows (predicate). A holder that writes under
-- it key-share-locks it, which keeps it in force until that transaction ends.
create table earmark.row_claim (
  owner       uuid not null,
  number      integer not null,
  table_id    integer not null,
  kind        text not null,                 -- value-use, value-change, slot, shared-value-change or shared-slot
  key         text collate "C",
  column_name text,
  value       text,                          -- what the cell held at the grant
  condition   text,                          -- the predicate, for people
  predicate   text[],                        -- and for earmark.matches
  anchor      jsonb,
  anchored    text[],                        -- the columns in the anchor
  showing     text[],                        -- the column and value of its temporary value
  cancelled   boolean not null default false,
  retry_at    timestamptz,                   -- set once it has ended and could not be cleared away
  failure     text,
  primary key (owner, number)
) with (autovacuum_vacuum_scale_factor = 0.02, autovacuum_vacuum_threshold = 1000);
create index row_claim_cell on earmark.row_claim (table_id, key) where key is not null;
create index row_claim_slot on earmark.row_claim (table_id) where predicate is not null;
create index row_claim_cancelled on earmark.row_claim (owner) where cancelled;
create index row_claim_retry on earmark.row_claim (retry_at) where retry_at is not null;

-- Written by each grant, so that a writer above READ COMMITTED can tell that its snapshot misses one.
-- The key is `=` and a row's key, with a count of its claims, or `*` for all the table's slots.
create table earmark.gate (
  table_id integer not null,
  key      text collate "C" not null,
  claims   integer not null,
  primary key (table_id, key)
) with (fillfactor = 70, autovacuum_vacuum_scale_factor = 0.02, autovacuum_vacuum_threshold = 1000);

-- A temporary value that is still in a user's row, and what to put back.
create table earmark.temporary_value (
  table_id    integer not null,
  key         text collate "C" not null,
  column_name text not null,                 -- as of the grant; see earmark.shown_in
  owner       uuid not null,
  number      integer not null,
  original    text,
  imaged      text,                          -- the original as earmark.image gives it
  table_oid   oid not null,
  attnum      smallint not null,
  identity    text not null,                 -- of the database in which those two numbers hold
  primary key (table_id, key, column_name)
);
create index temporary_value_claim on earmark.temporary_value (owner, number);
