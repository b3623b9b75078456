-- Reading items.

-- Whether a claim no longer counts: its owner has ended, a guard has ended it, or its owner's deadline
-- is before `lapsed_by`.
create or replace function earmark.is_over(
  owner_state text, owner_deadline timestamptz, claim_due timestamptz, lapsed_by timestamptz)
returns boolean language sql immutable as $$
  select owner_state <> 'prepared'
     and (owner_state <> 'active' or claim_due = timestamptz 'epoch' or owner_deadline <= lapsed_by)
$$;

-- Likewise for an owner as a whole. A guard's note ends a quota or lease, even if the clock then goes back.
create or replace function earmark.has_ended(o earmark.owner, lapsed_by timestamptz default now())
returns boolean language plpgsql stable as $$
begin
  return earmark.is_over(o.state, o.deadline,
    coalesce((select timestamptz 'epoch' from earmark.lapse where owner = o.id limit 1), o.deadline), lapsed_by);
end $$;

-- An item's sums, less the claims that are over but that no batch has settled yet. What such a hold
-- drew from a quota or lease still counts, as long as it can go back there. Always one row.
create or replace function earmark.sums(item_column integer, item_key text, lapsed_by timestamptz)
returns table (pending numeric, uncleared numeric, held numeric, incoming numeric, unterminated bigint)
language sql stable as $$
  select coalesce(i.pending, 0) + e.net, coalesce(i.uncleared, 0) + e.withheld, coalesce(i.held, 0) - e.held,
         coalesce(i.incoming, 0) - e.incoming, coalesce(i.unterminated, 0) + e.commits
  from (select coalesce(sum(c.net) filter (where o.state = 'committed'), 0) as net,
               coalesce(sum(c.net) filter (where o.state = 'committed' and c.net > 0 and o.versioning = 'withheld'), 0) as withheld,
               count(*) filter (where o.state = 'committed' and c.net <> 0) as commits,
               coalesce(sum(c.held - back.held), 0) as held,
               coalesce(sum(c.incoming - back.incoming), 0) as incoming
        from earmark.claim c,
             lateral (select state, deadline, versioning from earmark.owner where id = c.owner offset 0) o,
             lateral (select coalesce(sum(greatest(-d.amount, 0)), 0) as held,
                             coalesce(sum(greatest(d.amount, 0)), 0) as incoming
                      from unnest(c.draws) d,
                           lateral (select due, number from earmark.claim
                                    where owner = d.source and column_id = c.column_id and key = c.key offset 0) s,
                           lateral (select state, deadline from earmark.owner where id = d.source offset 0) so
                      where c.draws is not null and o.state <> 'committed' and s.number = d.number
                        and not earmark.is_over(so.state, so.deadline, s.due, lapsed_by)) back
        where c.column_id = item_column and c.key = item_key collate "C"
          and c.due <= (select clock_timestamp())
          and earmark.is_over(o.state, o.deadline, c.due, lapsed_by)) e
  left join earmark.item i on i.column_id = item_column and i.key = item_key collate "C"
$$;

-- Finds one account's claims on one item, however many it has on others. A hash, since the three
-- together could be too long for an index.
create or replace function earmark.tally(account text, item_column integer, item_key text) returns bigint
language sql immutable return hashtextextended((account || '/' || item_key) collate "C", item_column);

-- Whether a quota or lease is in force and counts against an account's limits.
create or replace function earmark.counts_against(promised uuid, wanted text) returns boolean language plpgsql stable as $$
begin
  return exists (select from earmark.promise p join earmark.owner o using (id)
                 where id = promised and p.account = wanted and p.ended_at is null and not earmark.has_ended(o));
end $$;

-- How much of an item an account holds, with what has been drawn from that and may come back.
create or replace function earmark.account_holds(account text, item_column integer, item_key text)
returns table (held numeric, incoming numeric) language sql stable as $$
  select coalesce(sum(held), 0), coalesce(sum(incoming), 0) from (
    select c.held, c.incoming
    from (select * from earmark.claim where tally = earmark.tally(account, item_column, item_key) offset 0) c
    where c.column_id = item_column and c.key = item_key collate "C" and earmark.counts_against(c.owner, account)
    union all
    select greatest(-d.amount, 0), greatest(d.amount, 0)
    from earmark.owner o, lateral (
      select draws from earmark.claim
      where owner = o.id and column_id = item_column and key = item_key collate "C" offset 0) c, unnest(c.draws) d
    where o.sources is not null and o.state <> 'committed' and earmark.counts_against(d.source, account)) parts
$$;

-- How many reservations of cells and rows an account has on a table.
create or replace function earmark.account_count(account text, guarded integer) returns bigint
language sql stable as $$
  select count(*)
  from (select id from earmark.promise p
        where p.account = account_count.account and kind = 'lease' and ended_at is null
          and earmark.counts_against(id, account_count.account) offset 0) p,
    lateral (select from earmark.row_claim where owner = p.id and table_id = guarded and not cancelled offset 0) c
$$;

-- The users' cells for these items, in the calling statement's snapshot; a missing row is left out.
-- A column that cannot be read gives one row with a null key and the obstacle: `locked` while DDL
-- holds its table, `removed` once it is no longer governed.
create or replace function earmark.read_cells(column_ids integer[], keys text[])
returns table (column_id integer, key text, stored numeric, min numeric, max numeric,
               null_bound text, obstacle text)
language plpgsql stable as $$
declare
  wanted pg_catalog.record;
begin
  for wanted in
    select w.id, array_agg(w.key) as keys from unnest(column_ids, keys) w (id, key) group by w.id
  loop
    begin
      return query execute
        format('select $1, c.*, null::text from earmark.read_%s($2) c', wanted.id)
        using wanted.id, wanted.keys;
    exception when lock_not_available or undefined_function or undefined_table then
      column_id := wanted.id;
      obstacle := case sqlstate when '55P03' then 'locked' else 'removed' end;
      return next;
    end;
  end loop;
end $$;

-- For the application's own connection: those of these items whose cell its transaction has
-- written. It holds their locks, so no batch could.
create or replace function earmark.own_items(column_ids integer[], keys text[])
returns table (column_id integer, key text, stored numeric, min numeric, max numeric,
               null_bound text, pending numeric, uncleared numeric, held numeric, incoming numeric,
               unterminated bigint)
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  mine pg_catalog.record;
begin
  select array_agg(w.id) as ids, array_agg(w.key) as keys into mine
  from unnest(column_ids, keys) w (id, key),
       lateral (select from earmark.item i
                where i.column_id = w.id and i.key = w.key collate "C"
                  and i.writer = pg_current_xact_id_if_assigned() offset 0) i;
  perform earmark.end_lapsed(w.id, w.key) from unnest(mine.ids, mine.keys) w (id, key);
  return query
    select c.column_id, c.key, c.stored, c.min, c.max, c.null_bound, s.*
    from earmark.read_cells(mine.ids, mine.keys) c, earmark.sums(c.column_id, c.key, '-infinity') s
    where c.obstacle is null;
end $$;
