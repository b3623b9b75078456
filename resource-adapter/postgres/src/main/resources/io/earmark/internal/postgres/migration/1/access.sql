-- The database roles that run and observe Earmark. They are kept by name, which survives a dump.

create table earmark.access (
  role  name primary key,
  level text not null check (level in ('run', 'observe'))
);
