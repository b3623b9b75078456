-- Predicates on rows. StoredPredicates describes their stored form.
--
-- Guards call these for each row, and a SET clause costs more than a test does. So only those that
-- depend on a setting have one; the rest count on their caller's search path.

-- A table's columns, and how the values of each compare. `type` is what lies beneath any domain.
-- In PL/pgSQL, which keeps the plan: making it takes longer than the rest of a grant.
create or replace function earmark.fields(relation regclass)
returns table (name text, type text, family text, rule text, ordered_by text, labels text[])
language plpgsql stable rows 20
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set jit = off as $$
begin
  return query with recursive typed as (
    select a.attnum, a.attname, a.attcollation, a.atttypid as type_id
    from pg_attribute a
    where a.attrelid = relation and a.attnum > 0 and not a.attisdropped
    union all
    select d.attnum, d.attname, d.attcollation, t.typbasetype
    from typed d join pg_type t on t.oid = d.type_id and t.typtype = 'd'
  )
  select a.attname::text collate "default", format_type(t.oid, -1), f.family, r.rule,
         case when f.family = 'enum' then format_type(t.oid, -1)
              when r.rule = 'plain' or c.collprovider = 'd' then ''
              else format('%s.%I', c.collnamespace::regnamespace, c.collname) end,
         array(select e.enumlabel::text from pg_enum e where e.enumtypid = t.oid order by e.enumsortorder)
  from typed a
  join pg_type t on t.oid = a.type_id and t.typtype <> 'd'
  left join pg_collation c on c.oid = a.attcollation
  join pg_database d on d.datname = current_database()
  cross join lateral (select case
      when t.typtype = 'e' then 'enum'
      when t.typtype = 'c' then 'composite'
      when t.typnamespace <> 'pg_catalog'::regnamespace then 'other'
      when t.typname in ('int2', 'int4', 'int8') then 'integer'
      when t.typname in ('text', 'varchar') then 'text'
      when t.typname = 'bpchar' then 'char'
      when t.typname = 'float4' then 'real'
      when t.typname = 'float8' then 'double'
      when t.typname = 'bool' then 'boolean'
      when t.typname in ('numeric', 'uuid', 'date', 'time', 'timestamp', 'timestamptz') then t.typname::text
      else 'other' end as family) f
  cross join lateral (select case
      when f.family not in ('text', 'char') then 'plain'
      when not c.collisdeterministic then 'nondeterministic'
      -- Only in UTF-8 is the order of bytes that of code points.
      when getdatabaseencoding() <> 'UTF8' then 'locale'
      when c.collprovider = 'c' and c.collcollate in ('C', 'POSIX') then 'plain'
      when c.collprovider = 'd' and d.datlocprovider = 'c' and d.datcollate in ('C', 'POSIX') then 'plain'
      else 'locale' end as rule) r
  order by a.attnum;
end $$;

-- Mends an image, or builds it if it is null, a column at a time. A JSON value is given as its text
-- where jsonb cannot hold it, and where it is JSON's null, which is not SQL's.
create or replace function earmark.mend_image(whole anyelement, image jsonb) returns jsonb
language plpgsql stable as $$
declare
  name pg_catalog.text;
  cell pg_catalog.jsonb;
begin
  for name in
    select a.attname
    from pg_catalog.pg_type t
    join pg_catalog.pg_attribute a on a.attrelid = t.typrelid and a.attnum > 0 and not a.attisdropped
    join pg_catalog.pg_type c on c.oid = a.atttypid
    where t.oid = pg_catalog.pg_typeof(whole)
      and (image is null or (image -> a.attname::text = 'null' and c.typcategory = 'U'))
  loop
    begin
      execute pg_catalog.format('select pg_catalog.to_jsonb(($1).%I)', name) into cell using whole;
    exception when data_exception then
      execute pg_catalog.format('select pg_catalog.to_jsonb(($1).%I::text)', name) into cell using whole;
    end;
    image := coalesce(image, '{}')
      || pg_catalog.jsonb_build_object(name, case when cell = 'null' then '"null"' else cell end);
  end loop;
  return image;
end $$;

-- A row by column name, the same in every session. Only a column that is null is null in it.
create or replace function earmark.image(whole anyelement) returns jsonb
language plpgsql stable
set timezone = 'UTC' set datestyle = 'ISO, YMD' set intervalstyle = 'postgres'
set extra_float_digits = 1 set bytea_output = 'hex' as $$
declare
  image pg_catalog.jsonb;
begin
  image := pg_catalog.to_jsonb(whole);
  -- A row's text leaves SQL's null empty and spells out JSON's, which spares most rows the catalogue.
  if image @? 'strict $.* ? (@.type() == "null")' and pg_catalog.strpos(whole::text, 'null') > 0 then
    return earmark.mend_image(whole, image);
  end if;
  return image;
exception when data_exception then
  return earmark.mend_image(whole, null);
end $$;

-- Whether a value compares so with others of its type.
create or replace function earmark.compares(value anyelement, operator text, others anyarray) returns boolean
language sql immutable as $$
  select case operator
    when 'in' then value = any (others)
    when 'not_in' then value <> all (others)
    when 'below' then value < all (others)
    when 'at_most' then value <= all (others)
    when 'above' then value > all (others)
    when 'at_least' then value >= all (others) end
$$;

-- Decides a comparison that needs its type or collation. Null if it can no longer be decided.
create or replace function earmark.compares_as(
  family text, rule text, ordered_by text, value text, operator text, others text[]) returns boolean
language plpgsql stable as $$
declare
  collated pg_catalog.regcollation;
  places real[];
  answer boolean;
begin
  case family
    when 'integer', 'numeric' then return earmark.compares(value::numeric, operator, others::numeric[]);
    when 'date' then return earmark.compares(value::date, operator, others::date[]);
    when 'timestamptz' then return earmark.compares(value::timestamptz, operator, others::timestamptz[]);
    when 'timestamp' then return earmark.compares(value::timestamp, operator, others::timestamp[]);
    when 'time' then return earmark.compares(value::time, operator, others::time[]);
    when 'boolean' then return earmark.compares(value::boolean, operator, others::boolean[]);
    when 'uuid' then return earmark.compares(value::uuid, operator, others::uuid[]);
    when 'double' then return earmark.compares(value::float8, operator, others::float8[]);
    when 'real' then return earmark.compares(value::real::float8, operator, others::float8[]);
    when 'enum' then
      select pg_catalog.array_agg(e.enumsortorder order by given.place) into places
      from pg_catalog.unnest(value || others) with ordinality given (label, place)
      left join pg_catalog.pg_enum e
        on e.enumtypid = pg_catalog.to_regtype(ordered_by) and e.enumlabel = given.label::name;
      return earmark.compares(places[1], operator, places[2:]);
    else
      if rule = 'plain' then
        return earmark.compares(value collate pg_catalog."C", operator, others);
      elsif ordered_by = '' then
        return earmark.compares(value collate pg_catalog."default", operator, others);
      end if;
      -- A collation cannot be a parameter. This name comes from the catalogue.
      collated := pg_catalog.to_regcollation(ordered_by);
      if collated is not null then
        execute pg_catalog.format('select earmark.compares($1 collate %s, $2, $3)', collated)
          into answer using value, operator, others;
      end if;
      return answer;
  end case;
exception when data_exception or insufficient_privilege then
  return null;
end $$;

-- Whether a row matches the node that starts at an element.
create or replace function earmark.matches_at(predicate text[], start integer, image jsonb, free text[])
returns boolean language plpgsql stable as $$
declare
  tag constant pg_catalog.text := predicate[start];
  part integer;
  cell pg_catalog.jsonb;
  value pg_catalog.text;
  others pg_catalog.text[];
begin
  if tag in ('all', 'any') then
    part := start + 2;
    while part < start + predicate[start + 1]::integer loop
      if earmark.matches_at(predicate, part, image, free) = (tag = 'any') then
        return tag = 'any';
      end if;
      part := part + predicate[part + 1]::integer;
    end loop;
    return tag = 'all';
  end if;

  cell := image -> predicate[start + 2];
  if cell is null or predicate[start + 2] = any (free) then
    return true;
  elsif cell = 'null' then
    return tag in ('null', 'every_field_null', 'some_field_null');
  elsif tag in ('null', 'not_null') then
    return tag = 'not_null';
  elsif predicate[start + 1] = '3' then
    return pg_catalog.jsonb_typeof(cell) <> 'object' or case tag
      when 'some_field_null' then cell @? 'strict $.* ? (@.type() == "null")'
      when 'no_field_null' then not cell @? 'strict $.* ? (@.type() == "null")'
      when 'some_field_not_null' then cell @? 'strict $.* ? (@.type() != "null")'
      else not cell @? 'strict $.* ? (@.type() != "null")' end;
  end if;

  value := case predicate[start + 3] when 'char' then pg_catalog.rtrim(cell #>> '{}', ' ') else cell #>> '{}' end;
  others := predicate[start + 7 : start + 6 + predicate[start + 6]::integer];
  if tag in ('in', 'not_in') and predicate[start + 3] in ('text', 'char')
      and predicate[start + 4] <> 'nondeterministic' then
    return (value = any (others)) = (tag = 'in');
  elsif predicate[start + 3] in ('integer', 'numeric') and pg_catalog.jsonb_typeof(cell) = 'number' then
    return earmark.compares(cell::numeric, tag, others::numeric[]);
  end if;
  return coalesce(
    earmark.compares_as(predicate[start + 3], predicate[start + 4], predicate[start + 5], value, tag, others),
    true);
end $$;

-- Whether a row matches, as WHERE would say; never null. A test passes if its column is free, is not
-- in the image, or no longer reads as its type, so that the answer errs toward true.
create or replace function earmark.matches(predicate text[], image jsonb, free text[] default '{}')
returns boolean language sql stable as $$
  select case when predicate[1] = '1' then earmark.matches_at(predicate, 2, image, free) else true end
$$;

-- The anchor of the node that starts at an element.
create or replace function earmark.anchor_at(predicate text[], start integer) returns jsonb
language plpgsql stable as $$
declare
  tag constant pg_catalog.text := predicate[start];
  part integer := start + 2;
  anchor pg_catalog.jsonb;
  other pg_catalog.jsonb;
  value pg_catalog.text;
begin
  if tag in ('all', 'any') then
    while part < start + predicate[start + 1]::integer loop
      other := earmark.anchor_at(predicate, part);
      if anchor is null or tag = 'all' then
        anchor := other || coalesce(anchor, '{}');
      else
        select coalesce(pg_catalog.jsonb_object_agg(e.key, e.value), '{}') into anchor
        from pg_catalog.jsonb_each(anchor) e where other -> e.key = e.value;
      end if;
      part := part + predicate[part + 1]::integer;
    end loop;
  elsif tag = 'in' and predicate[start + 6] = '1' and predicate[start + 4] <> 'nondeterministic' then
    value := predicate[start + 7];
    -- Not char(n), which an image pads; nor floats, which it rounds; nor enums, whose labels can change.
    other := case predicate[start + 3]
      when 'text' then pg_catalog.to_jsonb(value)
      when 'uuid' then pg_catalog.to_jsonb(value)
      when 'integer' then pg_catalog.to_jsonb(value::numeric)
      when 'numeric' then pg_catalog.to_jsonb(value::numeric)
      when 'boolean' then pg_catalog.to_jsonb(value::boolean)
      when 'date' then pg_catalog.to_jsonb(value::date)
      when 'time' then pg_catalog.to_jsonb(value::time)
      when 'timestamp' then pg_catalog.to_jsonb(value::timestamp)
      when 'timestamptz' then earmark.image(value::timestamptz) end;
    if other is not null then
      anchor := pg_catalog.jsonb_build_object(predicate[start + 2], other);
    end if;
  end if;
  return coalesce(anchor, '{}');
end $$;

-- The values that every matching row has, by column. A row whose image has these columns matches
-- only if the image contains the anchor, so a guard can pass over most slots without reading them.
create or replace function earmark.anchor(predicate text[]) returns jsonb
language sql stable as $$
  select case when predicate[1] = '1' then earmark.anchor_at(predicate, 2) else '{}' end
$$;
