-- Bi-state tables: versions of their rows, under conditions over undecided transactions.

-- A table with bi-state guards. One that is not `bi_state` only has a foreign key to or from such a table.
create table earmark.bi_table (
  id            integer generated always as identity primary key,
  relation      regclass not null unique,
  name          text not null,               -- as of `table add`
  bi_state      boolean not null default false,
  max_undecided integer not null default 16 check (max_undecided between 1 and 64),        -- transactions on one row
  max_condition integer not null default 1000 check (max_condition between 1 and 100000),  -- nodes of one condition
  columns       text[],                      -- by number, as the images of its versions name them
  columns_of    oid,                         -- the table's oid then. A restore changes it, and may renumber columns
  retry_at      timestamptz,                 -- set while termination fails
  failures      integer not null default 0,
  failure       text
);

-- A declared constraint. Rows that agree on `given` agree on `measured`, or its sum over them is within bounds.
create table earmark.bi_constraint (
  name     text primary key,
  table_id integer not null references earmark.bi_table on delete cascade,
  kind     text not null check (kind in ('dependency', 'sum')),
  given    text[] not null,
  measured text[] not null,
  min      numeric,
  max      numeric,
  method   text not null check (method in ('auto', 'exact', 'bounded', 'optimized'))
);

-- A branch that has used a bi-state table. Its row stays until no condition names one of its parts. A part
-- is what it wrote between two savepoints, and one that no row here has is rolled back.
create table earmark.bi_transaction (
  owner       uuid primary key,
  number      bigint generated always as identity (cache 1),
  parts       bigint[] not null default '{}',
  part_steps  integer[] not null default '{}',   -- its owner's step at which each part began
  committed   boolean not null default false,
  waits_for   uuid[] not null default '{}',
  waits_until timestamptz,
  queued      boolean not null default false,    -- it only lets older waiters go first
  wants       jsonb[] not null default '{}',     -- patterns of what it waits for, each with its table
  wants_write boolean not null default false,
  last_call   uuid,                          -- with the next two, answers a call that is sent again
  least_rows  bigint not null default 0,
  most_rows   bigint not null default 0
) with (fillfactor = 50, autovacuum_vacuum_scale_factor = 0.02, autovacuum_vacuum_threshold = 500,
        vacuum_truncate = off);
create sequence earmark.bi_part;

-- Until its owner votes, nobody else may write a row whose image contains the pattern.
create table earmark.bi_lock (
  table_id integer not null,
  owner    uuid not null,
  pattern  jsonb not null
) with (autovacuum_vacuum_scale_factor = 0.02, autovacuum_vacuum_threshold = 500, vacuum_truncate = off);
create index bi_lock_owner on earmark.bi_lock (owner, table_id);

-- One possibility for a key. In each outcome exactly one of a key's versions holds, and they stand in
-- for the user's row. A key with no version is certain.
create table earmark.bi_version (
  id        bigint generated always as identity primary key,
  table_id  integer not null,
  key       text collate "C" not null,
  present   boolean not null,                -- otherwise there is no row, and the image has only the key
  image     jsonb not null,                  -- each column as text
  condition text not null,                   -- a decision diagram: part, low and high of each node, the root last
  parts     bigint[] not null                -- those in the condition
) with (fillfactor = 70, autovacuum_vacuum_scale_factor = 0.02, autovacuum_vacuum_threshold = 500,
        vacuum_truncate = off);
create index bi_version_key on earmark.bi_version (table_id, key);

-- For a table or a foreign key, by its oid; see earmark.bi_enter.
create table earmark.bi_gate (
  id         oid primary key,
  passed_at  timestamptz not null default now(),
  terminator xid8                            -- with passed_at, shows a guard that this is a termination
) with (fillfactor = 20, vacuum_truncate = off);
