-- Events on their way to subscribers.

create table earmark.event (
  id       bigint generated always as identity primary key,
  type     text not null,                    -- expired, revoked or preempted
  claimant text not null,                    -- transaction, quota or lease
  subject  uuid not null,
  holder   text,
  at       timestamptz not null,
  actor    text,
  reason   text
);
