-- The outbox.

-- Records events, in the transaction of the batch that causes them.
create or replace function earmark.publish(
  types text[], claimants text[], subjects uuid[], holders text[], times timestamptz[],
  actors text[], reasons text[])
returns void language sql as $$
  insert into earmark.event (type, claimant, subject, holder, at, actor, reason)
  select * from unnest(types, claimants, subjects, holders, times, actors, reasons)
$$;
