-- Governed columns, and the claims and versions on their items.

create schema if not exists earmark;

create table earmark.installation (
  singleton boolean primary key default true check (singleton),
  version   integer not null,
  id        uuid not null default gen_random_uuid(),
  -- How long terminated versions, committed request ids, and ended quotas and leases are kept.
  retention interval not null default '30 days' check (retention >= '1 second')
);
insert into earmark.installation (version) values (0);

-- A row outlives `column remove`, with no relation, so that its history keeps a name.
create table earmark.governed_column (
  id          integer generated always as identity primary key,
  lineage     integer,                       -- the first id of this column, if it was governed before
  name        text not null,                 -- this and the names below are as of `column add`
  relation    regclass,
  column_name name not null,
  column_type text not null,
  scale       integer not null,
  key_columns name[] not null,
  key_types   text[] not null,
  -- Raised when an item gets its first claim; see earmark.refuse_stale_snapshot.
  gate        bigint not null default 0,
  gate_writer xid8
) with (fillfactor = 50);

-- The tightest bound on each side counts.
create table earmark.bound (
  column_id    integer not null references earmark.governed_column,
  source       text not null check (source in ('declared', 'check', 'type')),
  side         text not null check (side in ('min', 'max')),
  exclusive    boolean not null,
  constant     numeric,
  other_column name,
  negated      boolean not null,
  check ((constant is null) <> (other_column is null))
);

-- What a user's row says about one item. null_bound names a bound column that is null.
create type earmark.cell as (key text, stored numeric, min numeric, max numeric, null_bound text);

-- The sums of an item. Its lock orders every grant, termination and guarded write.
create table earmark.item (
  column_id    integer not null,
  key          text collate "C" not null,
  pending      numeric not null default 0,   -- committed, not yet terminated
  uncleared    numeric not null default 0,
  held         numeric not null default 0,
  incoming     numeric not null default 0,
  unterminated integer not null default 0,   -- how many versions make up `pending`
  retry_at     timestamptz,                  -- set while termination is owed
  failures     integer not null default 0,
  failure      text,
  claimed      boolean not null default false,
  pinned       boolean not null default false,   -- a claim on it may be a pin
  pin_wanted_since timestamptz,              -- new holds stand back for an older request for a pin
  pin_wanted_until timestamptz,
  orphan       boolean not null default false,   -- the user's row is gone
  writer       xid8,                         -- the last transaction to write the user's cell
  primary key (column_id, key)
) with (fillfactor = 70, autovacuum_vacuum_scale_factor = 0.02, autovacuum_vacuum_threshold = 1000);
create index item_retry on earmark.item (retry_at) where retry_at is not null;
create index item_orphan on earmark.item (column_id) where orphan;

-- Who holds claims: a transaction branch, a quota or a lease. Its lock orders prepare, commit,
-- rollback, renewal and expiry, and its claims are only ever written under that lock.
create table earmark.owner (
  id         uuid primary key,
  kind       text not null default 'transaction',   -- or quota, or lease
  state      text not null,                  -- active, prepared, committed, rolled_back, expired or closed
  xid        text,                           -- format:global:branch, the last two in hex; or see earmark.mark
  steps      integer not null,               -- a branch's granted requests; the others' last claim number
  has_ids    boolean not null,               -- it has rows in `request`
  role       text,
  sources    uuid[],                         -- the quotas and leases that a branch uses
  cause      text,                           -- who preempted a branch, and why
  versioning text,                           -- `open` or `withheld` if a branch has a row in mv_ or bi_transaction
  heuristic  boolean not null,               -- an operator decided it; kept until forgotten
  deadline   timestamptz not null,
  due        timestamptz not null,           -- when the sweeper should look at it
  started_at timestamptz not null default now(),
  ended_at   timestamptz
) with (fillfactor = 70, autovacuum_vacuum_scale_factor = 0.02, autovacuum_vacuum_threshold = 1000,
        vacuum_truncate = off);
create index owner_due on earmark.owner (due, id);
create index owner_with_sources on earmark.owner (id) where sources is not null;

-- Part of a hold that came out of a quota's or lease's claim, and goes back there on a rollback.
-- The amount is negative for a take.
create type earmark.draw as (source uuid, number integer, amount numeric);

-- A hold, a quota's range or an escrow reservation. It counts in its item's sums until it is
-- deleted, which takes the item's lock.
create table earmark.claim (
  owner      uuid not null,
  column_id  integer not null,
  key        text collate "C" not null,
  net        numeric not null,               -- what a commit will change
  held       numeric not null,
  incoming   numeric not null,
  request_id text,
  number     integer not null default 0,     -- its place in its quota or lease
  role       text,                           -- its branch's role, if that is exclusive
  draws      earmark.draw[],
  pin        text,                           -- set for a pin: the bound transaction that may write the cell, or ''
  tally      bigint,                         -- for a quota or lease, see earmark.tally
  due        timestamptz not null,           -- the owner's deadline; 'epoch' once it no longer counts
  primary key (owner, column_id, key)
) with (autovacuum_vacuum_scale_factor = 0.02, autovacuum_vacuum_threshold = 1000,
        vacuum_truncate = off);
-- The condition is always true. It keeps look-ups of one owner's claim on the primary key: by this
-- index they would go through every claim on a hot item.
create index claim_item on earmark.claim (column_id, key, due) where due is not null;
create index claim_pin on earmark.claim (column_id, key) where pin is not null;
create index claim_tally on earmark.claim (tally) where tally is not null;
create index claim_role on earmark.claim (column_id, key) where role is not null;

-- A committed change: owed to the user's row until terminated_at is set, history afterwards.
create table earmark.version (
  id            bigint generated always as identity (cache 1),
  column_id     integer not null,
  key           text collate "C" not null,
  delta         numeric not null,
  owner         uuid not null,
  request_id    text,
  committed_at  timestamptz not null,
  terminated_at timestamptz,
  withheld      boolean not null default false,   -- counts in `pending` and `uncleared`, but not in `unterminated`
  primary key (column_id, key, id)
) with (autovacuum_vacuum_scale_factor = 0.05);
create index version_unterminated on earmark.version (column_id, key) where terminated_at is null;
create index version_withheld on earmark.version (owner) where withheld;
create index version_age on earmark.version (terminated_at);

-- A request id: open while it has an owner, done once committed_at is set.
create table earmark.request (
  id           text collate "C" primary key,
  fingerprint  text not null,
  results      text not null,                -- what each take-up-to got, or the ids that were granted
  owner        uuid,
  committed_at timestamptz,
  check ((owner is null) <> (committed_at is null))
) with (autovacuum_vacuum_scale_factor = 0.05);
create index request_owner on earmark.request (owner) where owner is not null;
create index request_age on earmark.request (committed_at) where committed_at is not null;

-- The last batch of each connection. After a cut during COMMIT, fencing the row settles whether
-- that batch happened, and stops it from happening later.
create table earmark.lane (
  id         uuid primary key,
  last_batch bigint not null,
  fenced     boolean not null default false,
  writer     xid8,                           -- with seen_at, shows a guard that a batch is writing
  seen_at    timestamptz not null default now()
) with (fillfactor = 20, vacuum_truncate = off);
