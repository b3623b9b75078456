-- Format 1 of a device's file. `k` is a key's stored form.

create table if not exists program (name varchar primary key, version integer not null, source varchar not null);
create table if not exists shape (name varchar primary key, json varchar not null);

-- The committed view. With no hash, the next refresh reads the row; with no cells, it is absent until then.
create table if not exists cached (
  tbl varchar, k varchar, cells varchar, hash varchar, used bigint default 0 not null, primary key (tbl, k));
create index if not exists cached_unread on cached (hash, tbl, k);
create index if not exists cached_used on cached (used);
create table if not exists tentative (tbl varchar, k varchar, cells varchar, primary key (tbl, k));

-- The rows that are kept as a whole, and those that the server last listed for each such choice.
create table if not exists chosen (
  id bigint generated always as identity primary key, tbl varchar not null, predicate varchar not null,
  columns varchar not null, slot boolean not null, complete boolean default false not null);
create table if not exists listed (
  chosen bigint references chosen on delete cascade, k varchar, tbl varchar not null, digest varchar not null, hash varchar not null,
  primary key (chosen, k));
create index if not exists listed_digest on listed (chosen, digest);
create index if not exists listed_row on listed (tbl, k);

create table if not exists held (
  number integer primary key, tbl varchar not null, k varchar, col varchar, kind varchar not null, json varchar not null);
create index if not exists held_row on held (tbl, k);
create index if not exists held_kind on held (tbl, kind, col);
create table if not exists doubt (tbl varchar, json varchar, primary key (tbl, json));
create table if not exists rule (tbl varchar, col varchar, k varchar, json varchar not null, primary key (tbl, col, k));

create table if not exists queued (number bigint primary key, fate varchar not null, json varchar not null, receipt varchar not null);
create index if not exists queued_fate on queued (fate, number);
