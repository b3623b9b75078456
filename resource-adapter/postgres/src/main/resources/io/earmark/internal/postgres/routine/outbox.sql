-- The outbox.

-- Records events, in the transaction of the batch that causes them. The lock keeps a subscription
-- that is being removed from leaving rows behind. Each element of `details` is the text of an array.
create or replace function earmark.publish(
  types text[], claimants text[], subjects uuid[], holders text[], times timestamptz[],
  actors text[], reasons text[], details text[] default null)
returns void language sql as $$
  with wanted as materialized (select s.name, s.types as asked from earmark.subscription s for key share),
  published as materialized (
    select nextval('earmark.event_id') as id, type, claimant, subject, holder, at, actor, reason,
           coalesce(detail::text[], '{}')
    from unnest(types, claimants, subjects, holders, times, actors, reasons, details)
      e (type, claimant, subject, holder, at, actor, reason, detail))
  insert into earmark.event (id, type, claimant, subject, holder, at, actor, reason, details, subscription, state, due)
  select p.*, coalesce(w.name, ''), case when w.name is null then 'unclaimed' else 'pending' end,
         case when w.name is not null then now() end
  from published p left join wanted w on p.type = any (w.asked)
$$;

-- Says that a subscriber is running, and gives its subscription some of the unclaimed events that no
-- older one asks for. Subscribers repeat this, because a batch may publish as they subscribe.
create or replace function earmark.attend(subscriber text, asked text[], redefine boolean)
returns void language plpgsql as $$
declare
  own  earmark.subscription;
  kind pg_catalog.text;
begin
  insert into earmark.subscription (name, types) values (subscriber, asked) on conflict do nothing;
  update earmark.subscription set seen_at = now(), types = case when redefine then asked else types end
  where name = subscriber and (redefine or seen_at < now() - interval '10 seconds');

  select * into own from earmark.subscription where name = subscriber;
  foreach kind in array coalesce(own.types, '{}') loop
    continue when exists (
      select from earmark.subscription s
      where kind = any (s.types) and (s.created_at, s.name) < (own.created_at, own.name));
    continue when not exists (select from earmark.event where state = 'unclaimed' and type = kind);
    perform from earmark.subscription where name = subscriber for key share;
    exit when not found;
    update earmark.event set subscription = subscriber, state = 'pending', due = least(at, now()), changed_at = now()
    where ctid = any (array(
      select ctid from earmark.event where state = 'unclaimed' and type = kind
      order by id limit 5000 for update skip locked));
  end loop;
end $$;
