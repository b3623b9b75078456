-- Events on their way to subscribers.

create table earmark.subscription (
  name       text collate "C" primary key check (name <> ''),
  types      text[] not null,
  created_at timestamptz not null default now(),
  seen_at    timestamptz not null default now()   -- when a subscriber last ran, roughly
) with (fillfactor = 20);

create sequence earmark.event_id;

-- An event has one row for each subscription that asked for its type, all with the same id. If none
-- did, it has one unclaimed row, which the first to ask takes over.
create table earmark.event (
  id           bigint not null,
  subscription text collate "C" not null,    -- empty if none has claimed it
  type         text not null,                -- expired, revoked, preempted, result or notification
  claimant     text not null,                -- transaction, quota or lease
  subject      uuid not null,
  holder       text,
  at           timestamptz not null,
  actor        text,
  reason       text,
  state        text not null,                -- unclaimed, pending, delivering, parked, delivered or discarded
  changed_at   timestamptz not null default now(),
  attempts     integer not null default 0,   -- counted as each begins, so that a crash counts too
  due          timestamptz,                  -- when a subscriber may take it, or take it over
  failure      text,
  details      text[] not null default '{}',
  primary key (id, subscription),
  check ((due is not null) = (state in ('pending', 'delivering')))
) with (autovacuum_vacuum_scale_factor = 0.02, autovacuum_vacuum_threshold = 1000,
        vacuum_truncate = off);
create index event_due on earmark.event (subscription, due, id) where due is not null;
create index event_unclaimed on earmark.event (type, id) where state = 'unclaimed';
create index event_age on earmark.event (changed_at) where state in ('unclaimed', 'delivered', 'discarded');
