-- Multiversion tables, and the transactions and locks on their rows.

-- A table with multiversion guards. One with no `versions` only has a foreign key to or from such a table.
create table earmark.mv_table (
  id       integer generated always as identity primary key,
  relation regclass not null unique,
  name     text not null,                    -- as of `table add`
  versions text check (versions in ('two', 'many'))
);

-- A transaction that has used a multiversion table, or withholds its termination. Until it commits, it
-- is written under its owner's lock, and ends with that owner.
create table earmark.mv_transaction (
  id            uuid primary key,            -- its branch's, unless it began as a long transaction
  ts            bigint generated always as identity (cache 1),
  owner         uuid not null,               -- its branch or, while it is long, its lease
  steps         integer not null,
  withheld      boolean not null,            -- it is terminated only when someone says so
  waits_for     uuid,                        -- for a lock or, once committed, to terminate
  started_at    timestamptz not null default now(),
  committed_at  timestamptz,
  released_at   timestamptz,                 -- when that was said. Such a row outlives its termination
  terminated_at timestamptz,
  retry_at      timestamptz,
  failures      integer not null default 0,
  failure       text
) with (fillfactor = 50, autovacuum_vacuum_scale_factor = 0.02, autovacuum_vacuum_threshold = 500,
        vacuum_truncate = off);
create index mv_transaction_owner on earmark.mv_transaction (owner);
create index mv_transaction_order on earmark.mv_transaction (ts) where terminated_at is null and not withheld;
create index mv_transaction_open on earmark.mv_transaction (id) where committed_at is null;
create index mv_transaction_age on earmark.mv_transaction (terminated_at) where terminated_at is not null;

-- One step's lock on a row, and the version that the step wrote. A write lock is a verified lock once
-- its transaction has committed. Locks are granted under the lock of the item (-table_id, key).
--
-- Table 0 holds the values of unique keys, which are locked like rows; see earmark.mv_marks.
create table earmark.mv_lock (
  tx       uuid not null,
  step     integer not null,
  place    integer not null,
  table_id integer not null,
  key      text collate "C" not null,
  writes   boolean not null,
  op       text check (op in ('insert', 'update', 'delete')),
  image    jsonb,                            -- each column as text
  refs     integer not null,                 -- how many more rows refer to a key's value by this step
  primary key (tx, step, place)
) with (autovacuum_vacuum_scale_factor = 0.02, autovacuum_vacuum_threshold = 1000, vacuum_truncate = off);
create index mv_lock_row on earmark.mv_lock (table_id, key);
