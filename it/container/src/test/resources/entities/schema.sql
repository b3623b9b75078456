create table article (code text primary key, name text, stock integer, reserve integer, version integer);
select * from earmark.add_column('article.stock', min => '0');
select * from earmark.add_column('article.reserve', min => '0');

create table wallet (id text primary key, credit numeric(9, 2), balance numeric(9, 2), version integer);
select * from earmark.add_column('wallet.balance', min => '-credit');

create table unescrowed (code text primary key, stock integer, version integer);

create table berth (id text primary key, free integer check (free >= 0), neighbour_id text references berth);
select earmark.add_multiversion('berth', 'many');
