do $$
begin
  if current_setting('server_version_num')::integer < 150000 then
    raise exception 'Earmark needs PostgreSQL 15 or later, not %.', current_setting('server_version')
      using errcode = 'EM402';
  end if;
end $$;
