-- One warehouse of TPC-C at its full size, with no past orders, and without the columns that are only printed.
create table warehouse (id integer primary key, tax numeric(4, 4) not null, ytd numeric(14, 2) not null);
create table district (id integer primary key, tax numeric(4, 4) not null, ytd numeric(14, 2) not null,
                       next_order integer not null);
create table customer (district integer, id integer, last integer not null, discount numeric(4, 4) not null,
                       bad_credit boolean not null, balance numeric(12, 2) not null, ytd numeric(12, 2) not null,
                       payments integer not null, data text not null, primary key (district, id)) with (fillfactor = 90);
create index on customer (district, last, id);
create table history (district integer not null, customer integer not null, at timestamptz not null,
                      amount numeric(6, 2) not null);
create table item (id integer primary key, price numeric(5, 2) not null);
create table stock (item integer primary key, quantity integer not null, ytd integer not null,
                    orders integer not null, info char(24) not null) with (fillfactor = 90);
create table orders (district integer, id integer, customer integer not null, at timestamptz not null,
                     lines integer not null, primary key (district, id));
create table new_order (district integer, id integer, primary key (district, id));
create table order_line (district integer, id integer, number integer, item integer not null,
                         quantity integer not null, amount numeric(6, 2) not null, info char(24) not null,
                         primary key (district, id, number));

select setseed(0.5);
insert into warehouse values (1, 0.1, 0);
insert into district select id, random() / 5, 0, 1 from generate_series(1, 10) id;
insert into customer select d, id, (id - 1) % 1000, random() / 2, random() < 0.1, 0, 0, 0, repeat(md5(id::text), 12)
from generate_series(1, 10) d, generate_series(1, 3000) id;
insert into item select id, 1 + random() * 99 from generate_series(1, 100000) id;
insert into stock select id, 10 + random() * 90, 0, 0, left(md5(id::text), 24) from generate_series(1, 100000) id;
