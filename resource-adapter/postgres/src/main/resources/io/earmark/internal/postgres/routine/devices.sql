-- For the gateway's connection, whose role has no right on Earmark's tables. A mobile transaction's record
-- and its events commit with what it writes there. Anyone may call these, but only the adapter can make a token.

create or replace function earmark.require_device(wanted uuid, token text) returns void language plpgsql as $$
begin
  perform from earmark.device
  where id = wanted and removed_at is null and earmark.token(secret, pg_current_xact_id()::text) = require_device.token
  for no key update;
  if not found then
    perform earmark.fail(214, 'There is no device %s.', wanted::text);
  end if;
end $$;

-- Takes a device's turn, and says what is known of it and of one of its transactions.
create or replace function earmark.enter_device(
  wanted uuid, token text, sent uuid, restamp boolean,
  out lease uuid, out last_number bigint, out forgotten bigint, out stamp bigint,
  out state text, out results text[], out reason text)
language plpgsql security definer set search_path = pg_catalog, pg_temp set enable_seqscan = off as $$
begin
  perform earmark.require_device(wanted, token);
  if restamp then
    update earmark.device d set stamp = d.stamp + 1 where d.id = wanted;
  end if;
  select d.lease, d.last_number, d.forgotten, d.stamp, t.state, t.results, t.reason
  into lease, last_number, forgotten, stamp, state, results, reason
  from earmark.device d left join earmark.device_transaction t on t.device = d.id and t.id = sent where d.id = wanted;
end $$;

-- Records a run, and returns the transaction's state. One that has not committed waits if it may, and if
-- fewer than 1,000 of its device's do. Each element of `notes` is the text of an array.
create or replace function earmark.record_run(
  wanted uuid, token text, sent uuid, its_number bigint, its_program text, its_version integer, its_arguments text[],
  outcome text, its_results text[], why text, patience interval, notes text[])
returns text language plpgsql security definer set search_path = pg_catalog, pg_temp set enable_seqscan = off as $$
declare
  t earmark.device_transaction;
  holder pg_catalog.text;
  moment pg_catalog.timestamptz := clock_timestamp();
  note pg_catalog.text;
begin
  perform earmark.require_device(wanted, token);
  update earmark.device set last_number = greatest(last_number, its_number) where id = wanted returning principal into holder;
  if outcome <> 'committed' and patience > '0' and (
       select count(*) from earmark.device_transaction where device = wanted and state = 'waiting') >= 1000 then
    patience := '0';
    why := concat_ws(' ', why, 'It could not wait, as 1,000 of this device''s transactions do.');
  end if;
  insert into earmark.device_transaction as had
  values (wanted, sent, its_number, its_program, its_version, its_arguments,
          case when outcome <> 'committed' and patience > '0' then 'waiting' else outcome end,
          its_results, why, moment, moment, moment + patience)
  on conflict (device, id) do update
  set state = case when outcome <> 'committed' and had.deadline > now() then 'waiting' else outcome end,
      results = excluded.results, reason = excluded.reason, tried_at = now()
  returning * into t;
  if t.state <> 'waiting' then
    foreach note in array notes loop
      perform earmark.publish('{notification}', '{transaction}', array[sent], array[holder], array[moment],
                              array[its_program], '{null}', array[note]);
    end loop;
    perform earmark.publish('{result}', '{transaction}', array[sent], array[holder], array[moment],
                            array[its_program], array[why], array[(outcome || its_results)::text]);
  end if;
  return t.state;
end $$;
