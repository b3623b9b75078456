-- The marketplace's tables, with five listings. Run `earmark init` first.

create table listing (
  code     varchar(32) primary key,
  category varchar(32) not null,
  price    numeric(10, 2) not null check (price > 0),
  stock    integer not null check (stock >= 0)
);

-- A sale outlives its listing, so there is no foreign key.
create table sale (
  reference varchar(32) primary key,
  code      varchar(32) not null,
  quantity  integer not null check (quantity > 0),
  amount    numeric(16, 2) not null
);

-- The partner's own record, in an ordinary table. It could as well be in another database.
create table journal (
  reference varchar(32) primary key,
  action    text not null
);

insert into listing values
  ('CUP', 'kitchen', 5, 10), ('MUG', 'kitchen', 10, 20), ('JUG', 'kitchen', 30, 5),
  ('RAKE', 'garden', 25, 4), ('LAMP', 'home', 40, 2);

select earmark.add_bi_state('listing');
select earmark.add_bi_state('sale');
