-- For a demonstration only. The partner's transaction with the reference 'stall' hangs when the journal is
-- asked to prepare, and then fails. Liberty has prepared Earmark by then, so there is time to kill it in doubt.

create function stall() returns trigger language plpgsql as $$
begin
  perform pg_sleep(50);
  raise 'The journal has stalled.';
end $$;

create constraint trigger stall after insert on journal initially deferred
for each row when (new.reference = 'stall') execute function stall();
