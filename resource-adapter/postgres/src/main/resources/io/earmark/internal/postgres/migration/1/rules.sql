-- Policies and roles.

-- Once there is one, only what some policy allows is granted. A null is "any" or "no limit".
create table earmark.policy (
  name         text primary key,
  principal    text,
  group_name   text,
  kinds        text[] not null,              -- quota, or a kind of reservation
  target       text,                         -- a table or a column, as Earmark prints it
  max_amount   numeric,
  max_count    integer,
  max_duration interval,
  roles        text[] not null,
  programs     text[] not null default '{}', -- this and the rest are for devices
  readable     text[] not null default '{}', -- columns of the target
  readable_if  text                          -- a predicate, in which each ? is the principal
);

create table earmark.role (
  name      text primary key,
  exclusive boolean not null
);

create table earmark.role_rule (
  role       text not null references earmark.role on delete cascade,
  position   integer not null,
  event      text check (event in ('transaction', 'quota', 'lease')),   -- whose claim is in the way
  target     text,
  holder     text,
  rival_role text,
  older_than interval,
  action     text not null check (action in ('fail', 'wait', 'preempt', 'revoke')),
  wait       interval,
  primary key (role, position)
);

insert into earmark.role values ('owner', true);
insert into earmark.role_rule (role, position, event, action)
values ('owner', 1, 'transaction', 'preempt'), ('owner', 2, 'quota', 'revoke'), ('owner', 3, 'lease', 'revoke');
