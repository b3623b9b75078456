-- The shop's own tables. Once they exist:
--   earmark init
--   earmark column add product.stock --min 0

create table product (
  code  varchar(64) primary key,
  name  text not null,
  stock integer not null
);

create table shop_order (
  invoice varchar(64) primary key,
  placed_at timestamptz not null default now()
);

create table order_line (
  invoice  varchar(64) not null references shop_order,
  line_no  integer not null,
  code     varchar(64) not null references product,
  quantity integer not null check (quantity <> 0), -- negative for a return
  primary key (invoice, line_no)
);
