create table account (id integer primary key, balance numeric(12, 2) not null);
select * from earmark.add_column('account.balance', min => '0.01');

-- Its constraint is checked at PREPARE TRANSACTION, so it can make the application's branch vote no.
create table ticket (seat text unique deferrable initially deferred);

create table heard (subject uuid, attempt integer, actor text);
