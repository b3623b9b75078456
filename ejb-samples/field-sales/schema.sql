create table product (
  code  text primary key,
  name  text not null,
  price numeric(10, 2) not null,
  cost  numeric(10, 2) not null,
  stock integer not null
);

create table orders (
  id       uuid primary key,
  seller   text not null,
  customer text not null,
  product  text not null references product,
  quantity integer not null check (quantity > 0),
  price    numeric(10, 2) not null,
  taken_at timestamptz not null default now()
);

create table train (
  code  text primary key,
  price numeric(10, 2) not null,
  free  integer not null
);

create table seat (
  train     text references train,
  place     text,
  passenger text,
  primary key (train, place)
);

create table datebook (
  day     date,
  hour    integer check (hour between 0 and 23),
  subject text not null,
  primary key (day, hour)
);

insert into product values ('BLUE', 'Blue thing', 44.99, 30, 100), ('RED', 'Red thing', 12.50, 9, 40);
insert into train values ('IC-10', 95, 8);
insert into seat select 'IC-10', n || side from generate_series(1, 4) n, unnest(array['A', 'B']) side;
