-- Mobile transactions: their programs, the devices, and what has come of each.

-- A version is never changed, since a device may have guaranteed a transaction by it.
create table earmark.program (
  name       text collate "C" not null,
  version    integer not null,
  source     text not null,
  added_at   timestamptz not null default now(),
  added_by   text not null default session_user,
  removed_at timestamptz,
  primary key (name, version)
);

-- Its lock lets a device do one thing at a time, through any number of gateways.
create table earmark.device (
  id          uuid primary key,
  principal   text not null,
  groups      text[] not null,               -- as of its latest call, for transactions that wait
  lease       uuid,
  last_number bigint not null default 0,
  forgotten   bigint not null default 0,     -- the highest number whose record has been purged
  stamp       bigint not null default 0,     -- raised when it reads its lease; an older request gives nothing back
  seen_at     timestamptz not null default now(),
  removed_at  timestamptz,
  secret      uuid not null default gen_random_uuid()   -- see earmark.token
) with (fillfactor = 50);
create index device_principal on earmark.device (principal);

create table earmark.device_transaction (
  device     uuid not null,
  id         uuid not null,
  number     bigint not null,
  program    text not null,
  version    integer not null,
  arguments  text[] not null,
  state      text not null,                  -- committed, rolled_back, failed or waiting
  results    text[] not null,
  reason     text,
  arrived_at timestamptz not null,
  tried_at   timestamptz not null,
  deadline   timestamptz not null,
  primary key (device, id)
) with (autovacuum_vacuum_scale_factor = 0.05);
create index device_transaction_waiting on earmark.device_transaction (device, number) where state = 'waiting';
create index device_transaction_age on earmark.device_transaction (tried_at) where state <> 'waiting';
