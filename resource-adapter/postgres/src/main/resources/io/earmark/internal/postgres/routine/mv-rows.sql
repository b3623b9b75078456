-- Rows of multiversion tables as images: each column's text by its name, the same in every session.

create or replace function earmark.mv_columns(root regclass) returns text[] language sql stable as $$
  select array(select attname::text from pg_catalog.pg_attribute
               where attrelid = root and attnum > 0 and not attisdropped order by attnum)
$$;

-- SQL for the image of a row `r`.
create or replace function earmark.mv_image_sql(root regclass) returns text language plpgsql stable as $$
begin
  return (select format('jsonb_object(%L::text[], array[%s])', array_agg(name), string_agg(format('r.%I::text', name), ', '))
          from unnest(earmark.mv_columns(root)) name);
end $$;

-- An image as text that casts to the table's row type, which checks each column's type.
create or replace function earmark.mv_literal(root regclass, image jsonb) returns text language plpgsql stable as $$
begin
  return (select '(' || string_agg(coalesce('"' || replace(replace(image ->> name, '\', '\\'), '"', '\"') || '"', ''), ',' order by n) || ')'
          from unnest(earmark.mv_columns(root)) with ordinality c (name, n));
end $$;

-- SQL for a row `r`, made from such a text in $1.
create or replace function earmark.mv_row_sql(root regclass) returns text language sql stable as $$
  select format('unnest(array[$1::text::%s]) r', root)
$$;

-- The terminated versions of some rows; the image is null where there is none. A table that cannot be
-- read gives one row with a null key, and `versions` says why: it is `locked` or `removed`.
create or replace function earmark.mv_read(tables integer[], keys text[])
returns table (table_id integer, key text, versions text, image jsonb) language plpgsql
set search_path = pg_catalog, pg_temp set lock_timeout = '2ms' set timezone = 'UTC' set datestyle = 'ISO, YMD'
set intervalstyle = 'postgres' set extra_float_digits = 1 set bytea_output = 'hex' as $$
declare
  wanted pg_catalog.record;
  t earmark.mv_table;
begin
  for wanted in select w.id, array_agg(w.key) as keys from unnest(tables, keys) w (id, key) group by w.id loop
    table_id := wanted.id;
    begin
      execute format('lock table %s in access share mode', (select relation from earmark.mv_table where id = wanted.id));
      select * into strict t from earmark.mv_table m where id = wanted.id and m.versions is not null;
      return query execute format('select $1, w, $2, (select %s from earmark.mv_find_%s(w) r) from unnest($3) w',
                                  earmark.mv_image_sql(t.relation), t.id) using t.id, t.versions, wanted.keys;
    exception when lock_not_available or no_data_found or syntax_error or undefined_function or undefined_table then
      versions := case sqlstate when '55P03' then 'locked' else 'removed' end;
      return next;
    end;
  end loop;
end $$;

-- SQL for what is wrong with a row `r` by itself, or null.
create or replace function earmark.row_fault_sql(root regclass) returns text language plpgsql stable as $$
begin
  return (select format('case %s end', string_agg(format('when %s then %L', test, fault), ' ')) from (
      select format('r.%I is not distinct from null', attname), format('column %I cannot be null', attname)
      from pg_attribute where attrelid = root and attnum > 0 and attnotnull
      union all
      select format('not (%s)', pg_get_expr(conbin, conrelid)), format('it breaks the constraint %I', conname)
      from pg_constraint where conrelid = root and contype = 'c'
      union all
      select format('num_nulls(%s) not in (0, %s)', (select string_agg(quote_ident(attname), ', ') from pg_attribute
                    where attrelid = conrelid and attnum = any (conkey)), cardinality(conkey)),
             format('it has only part of the foreign key %I', conname)
      from pg_constraint where conrelid = root and contype = 'f' and confmatchtype = 'f'
      union all
      -- This also finds an expression that fails. An index might compress a value, but cannot be counted on to.
      select format('case when %s then pg_column_size(row(%s)) > %s end', coalesce(pg_get_expr(indpred, indrelid), 'true'),
                    (select string_agg(pg_get_indexdef(indexrelid, n, false), ', ') from generate_series(1, indnatts) n),
                    case when i.relam = 403 then 2700 else 2000000000 end),
             format('a value is too long for the index %I', i.relname)
      from pg_index join pg_class i on i.oid = indexrelid where indrelid = root) checks (test, fault));
end $$;

-- What a write would make of a row: with defaults for an insert, which has no old image, and with
-- generated columns. It fails as the table would, but for unique and foreign keys.
create or replace function earmark.mv_complete(t earmark.mv_table, was jsonb, changes jsonb, out key text, out image jsonb)
language plpgsql set search_path = pg_catalog, pg_temp set timezone = 'UTC' set datestyle = 'ISO, YMD'
set intervalstyle = 'postgres' set extra_float_digits = 1 set bytea_output = 'hex' as $$
declare
  source pg_catalog.text := earmark.mv_row_sql(t.relation);
  literal pg_catalog.text;
  c pg_catalog.record;
  found_value pg_catalog.text;
begin
  image := coalesce(was, '{}') || changes;
  for c in
    select a.attname::text as name, a.attgenerated <> '' as generated, a.attidentity = 'a' as always,
           coalesce(pg_get_expr(d.adbin, d.adrelid), pg_get_expr(y.typdefaultbin, 0), case when a.attidentity <> ''
                    then format('nextval(%L)', pg_get_serial_sequence(t.relation::text, a.attname)) end) as made
    from pg_attribute a join pg_type y on y.oid = a.atttypid
    left join pg_attrdef d on d.adrelid = a.attrelid and d.adnum = a.attnum
    where a.attrelid = t.relation and a.attnum > 0 and not a.attisdropped order by 2, a.attnum
  loop
    if changes ? c.name and (c.generated or c.always) then
      raise data_exception using message = format('column %I is generated', c.name);
    elsif c.generated then
      execute format('select (%s)::text from %s', c.made, source) into found_value using earmark.mv_literal(t.relation, image);
      image := image || jsonb_build_object(c.name, found_value);
    elsif c.made is not null and not image ? c.name then
      execute format('select (%s)::text', c.made) into found_value;
      image := image || jsonb_build_object(c.name, found_value);
    end if;
  end loop;
  literal := earmark.mv_literal(t.relation, image);
  execute format('select earmark.mv_key_%s(r.*), %s from %s', t.id, earmark.mv_image_sql(t.relation), source) into key, image using literal;
  execute format('select %s from %s', earmark.row_fault_sql(t.relation), source)
  into found_value using literal;
  if found_value is not null then
    raise check_violation using message = found_value;
  end if;
end $$;

-- A write, checked: the new row, if there is one, and then a row for each key value that it takes,
-- frees, refers to or stops referring to. Null changes delete.
create or replace function earmark.mv_check(its_table integer, was jsonb, changes jsonb)
returns table (need text, key text, image jsonb, source oid, name text)
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
  t earmark.mv_table;
begin
  select * into t from earmark.mv_table where id = its_table and versions is not null;
  if not found then
    perform earmark.fail(201, 'Table %s is no longer multiversion.', its_table::text);
  end if;
  perform earmark.mv_require_guards(t.relation), earmark.mv_require_fit(t.relation);
  if changes is not null then
    select c.key, c.image into key, image from earmark.mv_complete(t, was, changes) c;
    return next;
  end if;
  return query
    select case when n.key is null then case o.refers when true then 'unrefer' else 'free' end
                else case n.refers when true then 'refer' else 'take' end end,
           coalesce(n.key, o.key), null::jsonb, coalesce(n.source, o.source), coalesce(n.name, o.name)
    from earmark.mv_marks(t, case when was is not null then earmark.mv_literal(t.relation, was) end) o
    full join earmark.mv_marks(t, case when image is not null then earmark.mv_literal(t.relation, image) end) n
      on n.key = o.key and n.source = o.source
    where n.key is null or o.key is null;
exception when data_exception or integrity_constraint_violation or raise_exception then
  perform earmark.fail(112, 'Cannot write that row of %s: %s.', earmark.table_name(t.relation), sqlerrm);
end $$;
