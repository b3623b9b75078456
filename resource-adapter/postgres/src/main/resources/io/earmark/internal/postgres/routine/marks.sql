-- One-database commit: a branch's vote and its commit, written in the application's own transaction.
--
-- A mark leaves what a batch leaves that commits a branch in one phase while its items are busy. Until
-- its transaction ends it has the branch's lock, so nobody can expire, preempt or roll back the branch.

create or replace function earmark.mark_name(secret text) returns text language sql stable
return 'mark:' || left(encode(sha256(convert_to(secret, 'UTF8')), 'hex'), 32);

-- Whether this transaction can write, and sees what has been committed since it began.
create or replace function earmark.takes_marks() returns boolean language sql stable
return current_setting('transaction_isolation') like 'read %' and current_setting('transaction_read_only') = 'off';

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
        case when terms.ended_at is null then 'expired' else concat_ws(' by ', terms.state, terms.ended_by) || coalesce(': ' || terms.reason, '') end);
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

-- The part of a mark that most branches do not need. The branch's row says `committed` already.
create or replace function earmark.finish_mark(branch uuid) returns void language plpgsql as $$
declare
  o earmark.owner;
begin
  select * into o from earmark.owner where id = branch;
  if o.sources is not null then
    perform earmark.spend_sources(o);
  end if;
  if o.versioning is not null then
    if exists (select from earmark.lapse where owner = branch) then
      perform earmark.fail(302, '%s', 'its time-out has passed');
    end if;
    update earmark.mv_transaction set committed_at = o.ended_at, waits_for = null where owner = branch and committed_at is null;
    update earmark.bi_transaction set committed = true where owner = branch;
  end if;
  if current_setting('synchronous_commit') not in ('on', 'remote_apply') then
    perform set_config('synchronous_commit', 'on', true);
  end if;
end $$;

-- Why a mark found no row to write: as earmark.mark returns it, or as an error.
create or replace function earmark.explain_mark(branch uuid, secret text) returns text language plpgsql as $$
declare
  o earmark.owner;
begin
  if not earmark.takes_marks() then
    return 'unfit';
  elsif pg_current_xact_id_if_assigned() is null then
    perform pg_current_xact_id();
    return 'unproven';
  end if;
  select * into o from earmark.owner where id = branch and xid = earmark.mark_name(secret);
  if found then
    perform earmark.fail(302, '%s', case o.state when 'expired' then 'its time-out has passed'
      when 'rolled_back' then coalesce(o.cause, 'an operator has rolled it back') else 'it has voted already' end);
  end if;
  return 'unknown';
end $$;

-- Commits a branch if, and when, the caller's transaction commits. Anyone may call it, so the branch's
-- name is a hash of a secret that only its server has. It fails if the branch cannot commit, or returns:
--
--   written    the mark is in the transaction
--   unproven   the transaction had written nothing, so it may end with this statement. It now has an id,
--              and a second call in the same transaction gets further
--   unfit      the transaction is read-only, or its snapshot may be older than the branch
--   unknown    this database has no such branch
--
-- PL/pgSQL prepares each expression anew in each transaction, so the usual way through has few.
create or replace function earmark.mark(branch uuid, secret text, granted integer, holds integer) returns text
language plpgsql security definer set search_path = pg_catalog, pg_temp
set enable_seqscan = off set enable_bitmapscan = off set plan_cache_mode = force_generic_plan set lock_timeout = '10s' as $$
declare
  in_time boolean;
  whole boolean;
  with_ids boolean;
  unusual boolean;
begin
  if earmark.takes_marks() and pg_current_xact_id_if_assigned() is not null then
    -- The subquery sees the deadline as it was, and runs once the lock has been got.
    update earmark.owner set state = 'committed', deadline = clock_timestamp(), ended_at = clock_timestamp(), due = 'epoch'
    where id = branch and xid = earmark.mark_name(secret) and state = 'active'
    returning (select deadline from earmark.owner where id = branch) > clock_timestamp(), steps = granted, has_ids,
              sources is not null or versioning is not null or current_setting('synchronous_commit') <> 'on'
    into in_time, whole, with_ids, unusual;
  end if;
  if in_time is null then
    return earmark.explain_mark(branch, secret);
  end if;
  with ended as (update earmark.claim set due = 'epoch' where owner = branch and due <> 'epoch' returning net, pin)
  select whole and count(*) = holds into whole from ended where net <> 0 or pin is not null;
  if with_ids or unusual or not (in_time and whole) then
    if not (in_time and whole) then
      perform earmark.fail(302, '%s', case when in_time then 'the database has lost some of its holds, in a crash or a failover'
                                           else 'its time-out has passed' end);
    end if;
    if with_ids then
      update earmark.request set owner = null, committed_at = clock_timestamp() where owner = branch;
    end if;
    if unusual then
      perform earmark.finish_mark(branch);
    end if;
  end if;
  return 'written';
end $$;
