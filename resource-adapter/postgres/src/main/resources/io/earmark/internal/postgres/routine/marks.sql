-- One-database commit: a branch's vote and its commit, written in the application's own transaction.
--
-- A mark leaves what a batch leaves that commits a branch in one phase while its items are busy. Until
-- its transaction ends it has the branch's lock, so nobody can expire, preempt or roll back the branch.

-- Checks that a branch's quotas and leases are in force, and ends the quotas.
create or replace function earmark.spend_sources(branch earmark.owner) returns void language plpgsql as $$
declare
  wanted pg_catalog.uuid;
  source earmark.owner;
  terms earmark.promise;
begin
  foreach wanted in array branch.sources loop
    perform from earmark.owner where id = wanted and kind = 'quota' for no key update;
    select * into source from earmark.owner where id = wanted;
    select * into terms from earmark.promise where id = wanted;
    if source.id is null or earmark.has_ended(source, clock_timestamp()) then
      perform earmark.fail(302, 'the %s %s that it uses has ended (%s)', terms.kind, wanted::text,
        case when terms.ended_at is null then 'expired' else concat_ws(' by ', terms.state, terms.ended_by) end);
    elsif source.kind = 'quota' then
      if terms.used_by is distinct from branch.id then
        perform earmark.fail(302, '%s', 'it was past its time-out when its quota went to another transaction');
      end if;
      update earmark.promise set state = 'used', ended_at = branch.ended_at, ended_by = 'transaction ' || branch.id
      where id = wanted;
      update earmark.owner set state = 'closed', deadline = branch.ended_at, ended_at = branch.ended_at, due = 'epoch'
      where id = wanted;
      update earmark.claim set due = 'epoch' where owner = wanted;
    end if;
  end loop;
end $$;

-- Commits a branch if, and when, the caller's transaction commits. Anyone may call it, so the branch's
-- name is a hash of a secret that only its server has. It fails if the branch cannot commit, or returns:
--
--   written    the mark is in the transaction
--   unproven   the transaction had written nothing, so it may end with this statement. It now has an id,
--              and a second call in the same transaction succeeds
--   unfit      the transaction is read-only, or its snapshot is older than the branch may be
--   unknown    this database has no such branch
create or replace function earmark.mark(branch uuid, secret text, granted integer, holds integer) returns text
language plpgsql security definer
set search_path = pg_catalog, pg_temp set enable_seqscan = off set lock_timeout = '10s' as $$
declare
  moment pg_catalog.timestamptz := clock_timestamp();
  its_name pg_catalog.text := 'mark:' || left(encode(sha256(convert_to(secret, 'UTF8')), 'hex'), 32);
  voted pg_catalog.record;
  o earmark.owner;
  found_holds integer;
begin
  if current_setting('transaction_isolation') in ('repeatable read', 'serializable')
     or current_setting('transaction_read_only') = 'on' then
    return 'unfit';
  elsif pg_current_xact_id_if_assigned() is null then
    perform pg_current_xact_id();
    return 'unproven';
  end if;

  -- The subquery sees the deadline as it was, and runs once the lock has been got.
  update earmark.owner w set state = 'committed', deadline = moment, ended_at = moment, due = 'epoch'
  where id = branch and xid = its_name and state = 'active'
  returning w as owner, (select deadline from earmark.owner where id = branch) > clock_timestamp() as in_time into voted;
  if not found then
    select * into o from earmark.owner where id = branch and xid = its_name;
    if not found then
      return 'unknown';
    end if;
    perform earmark.fail(302, '%s', case o.state when 'expired' then 'its time-out has passed'
      when 'rolled_back' then coalesce(o.cause, 'an operator has rolled it back') else 'it has voted already' end);
  end if;
  o := voted.owner;
  if not voted.in_time then
    perform earmark.fail(302, '%s', 'its time-out has passed');
  end if;

  with ended as (update earmark.claim set due = 'epoch' where owner = branch and due <> 'epoch' returning net, pin)
  select count(*) into found_holds from ended where net <> 0 or pin is not null;
  if o.steps <> granted or found_holds <> holds then
    perform earmark.fail(302, '%s', 'the database has lost some of its holds, in a crash or a failover');
  end if;

  if o.sources is not null then
    perform earmark.spend_sources(o);
  end if;
  if o.has_ids then
    update earmark.request set owner = null, committed_at = moment where owner = branch;
  end if;
  if o.versioning is not null then
    if exists (select from earmark.lapse where owner = branch) then
      perform earmark.fail(302, '%s', 'its time-out has passed');
    end if;
    update earmark.mv_transaction set committed_at = moment, waits_for = null where owner = branch and committed_at is null;
  end if;
  if current_setting('synchronous_commit') not in ('on', 'remote_apply') then
    perform set_config('synchronous_commit', 'on', true);
  end if;
  return 'written';
end $$;
