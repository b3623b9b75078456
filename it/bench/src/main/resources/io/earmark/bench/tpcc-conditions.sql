-- The consistency conditions of TPC-C that NewOrder and Payment can break. Gives each that fails.
with by_district as (
  select d.*, o.*, n.*, (select count(*) from order_line where district = d.id) as line_rows,
         (select coalesce(sum(amount), 0) from history where district = d.id) as paid
  from district d,
    lateral (select coalesce(max(id), 0) as last_order, coalesce(sum(lines), 0) as lines from orders where district = d.id) o,
    lateral (select coalesce(max(id), 0) as last_new, coalesce(min(id), 1) as first_new, count(*) as new_rows
             from new_order where district = d.id) n)
select name from (values
  ('1: the warehouse has what its districts have', (select ytd from warehouse) = (select sum(ytd) from district)),
  ('2: each district knows its latest order',
   (select bool_and(next_order - 1 = last_order and last_order = last_new) from by_district)),
  ('3: new orders have no gap', (select bool_and(last_new - first_new + 1 = new_rows) from by_district)),
  ('4: orders have their lines', (select bool_and(lines = line_rows) from by_district)),
  ('6: each order has its lines', not exists (
     select from orders o where lines <> (select count(*) from order_line where district = o.district and id = o.id))),
  ('8: the warehouse has what was paid', (select ytd from warehouse) = (select sum(paid) from by_district)),
  ('9: each district has what was paid', (select bool_and(ytd = paid) from by_district)),
  ('10 and 12: each customer has what was paid', not exists (
     select from customer c left join (select district, customer as id, sum(amount) as paid from history group by 1, 2) h
       using (district, id)
     where -balance <> coalesce(paid, 0) or balance + ytd <> 0))) c (name, holds)
where holds is not true
