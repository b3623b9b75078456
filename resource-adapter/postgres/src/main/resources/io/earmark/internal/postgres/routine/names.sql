-- Names, types and keys.

-- Tells databases apart, also a copy from its original. A physical standby has its primary's.
create or replace function earmark.identity() returns text
language sql stable security definer set search_path = pg_catalog, pg_temp as $$
  select i.id || '/' || s.system_identifier || '/' || d.oid
  from earmark.installation i, pg_control_system() s, pg_database d
  where d.datname = current_database()
$$;

-- Raises one of io.earmark.ErrorCode: the SQLSTATE is EM and its number.
create or replace function earmark.fail(code integer, template text, variadic facts text[])
returns void language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  raise exception using errcode = 'EM' || code, message = format(template, variadic facts);
end $$;

-- " Did you mean X?" for the candidate that shares most letter pairs with the name, if any is near.
create or replace function earmark.suggest(typed text, candidates text[]) returns text
language sql immutable as $$
  with pairs as (
    select word, array(select distinct substr(' ' || lower(word) || ' ', i, 2)
                       from generate_series(1, length(word) + 1) i) as pairs
    from unnest(candidates || typed) word),
  scores as (
    select c.word, 2.0 * (select count(*) from unnest(c.pairs) p where p = any (t.pairs))
                   / (cardinality(c.pairs) + cardinality(t.pairs)) as score
    from pairs c, pairs t where t.word = typed and c.word <> typed)
  select coalesce((select ' Did you mean ' || word || '?' from scores
                   where score >= 0.45 order by score desc, word limit 1), '')
$$;

-- Text as one word of a shell, for a command that a message suggests. Like io.earmark.internal.escrow.Shell.
create or replace function earmark.shell_word(word text) returns text language sql immutable
return case when word collate "C" ~ '^[A-Za-z0-9_%+,./:=@-]+$' then word
            else '''' || replace(word, '''', '''' || chr(92) || '''''') || '''' end;

-- How Earmark prints a table: with its schema, unless that is public.
create or replace function earmark.table_name(relation regclass) returns text
language sql stable as $$
  select case when n.nspname = 'public' then '' else quote_ident(n.nspname) || '.' end
         || quote_ident(c.relname)
  from pg_class c join pg_namespace n on n.oid = c.relnamespace where c.oid = relation
$$;

-- Whether a governed column's table, or the column itself, has been dropped with CASCADE.
create or replace function earmark.is_dropped(governed earmark.governed_column) returns boolean
language sql stable as $$
  select to_regclass('earmark.rows_' || governed.id) is null
     and to_regproc('earmark.anchor_' || governed.id) is null
$$;

-- The table's columns that one of a governed column's SQL-body functions reads, as they are named now.
create or replace function earmark.columns_read(governed earmark.governed_column, kind text)
returns setof name language sql stable as $$
  select a.attname from pg_depend d
  join pg_attribute a on a.attrelid = d.refobjid and a.attnum = d.refobjsubid
  where d.classid = 'pg_proc'::regclass and d.objid = to_regproc(format('earmark.%s_%s', kind, governed.id))
    and d.refclassid = 'pg_class'::regclass and d.refobjid = governed.relation
$$;

-- A governed column is the same one under any name, and another column is not, whatever its name.
create or replace function earmark.column_now(governed earmark.governed_column) returns name
language sql stable as $$
  select coalesce((select earmark.columns_read(governed, 'anchor')), governed.column_name)
$$;

create or replace function earmark.current_name(governed earmark.governed_column) returns text
language sql stable as $$
  select coalesce(earmark.table_name(governed.relation) || '.' || quote_ident(earmark.column_now(governed)),
                  governed.name)
$$;

-- Which of a governed column's views and functions do not exist.
create or replace function earmark.missing_objects(column_id integer) returns text[]
language sql stable as $$
  select array(select name
               from unnest(array['rows', 'anchor', 'cell', 'read', 'install', 'shift', 'guard']) kind,
                    format('earmark.%s_%s', kind, column_id) name
               where to_regclass(name) is null and to_regproc(name) is null)
$$;

-- The parts of a name as SQL would read it; none if it would not.
create or replace function earmark.name_parts(typed text) returns text[] language plpgsql immutable as $$
begin
  return parse_ident(typed);
exception when invalid_parameter_value then
  return '{}';
end $$;

-- Reads [schema.]table as SQL would, on the caller's search_path.
create or replace function earmark.resolve_table(typed text) returns regclass language plpgsql stable as $$
declare
  parts pg_catalog.text[] := earmark.name_parts(typed);
  table_text pg_catalog.text := concat_ws('.', quote_ident(parts[1]), quote_ident(parts[2]));
begin
  if cardinality(parts) not in (1, 2) then
    perform earmark.fail(201, '%L is not a table''s name. Write TABLE or SCHEMA.TABLE, '
      'with double quotes where SQL needs them.', typed);
  elsif to_regclass(table_text) is null then
    perform earmark.fail(201, 'There is no table %s.%s', table_text, earmark.suggest(table_text,
      array(select earmark.table_name(oid) from pg_class
            where relkind in ('r', 'p') and not relispartition and relnamespace::regnamespace::text
                  not in ('pg_catalog', 'information_schema', 'earmark') limit 5000)));
  end if;
  return to_regclass(table_text);
end $$;

-- Likewise [schema.]table.column.
create or replace function earmark.resolve(typed text, out relation regclass, out column_name name)
language plpgsql stable as $$
declare
  parts pg_catalog.text[] := earmark.name_parts(typed);
begin
  if cardinality(parts) not in (2, 3) then
    perform earmark.fail(202, '%L is not a column''s name. Write TABLE.COLUMN or '
      'SCHEMA.TABLE.COLUMN, with double quotes where SQL needs them.', typed);
  end if;
  column_name := parts[cardinality(parts)];
  relation := earmark.resolve_table(concat_ws('.', quote_ident(parts[1]),
                                              case when cardinality(parts) = 3 then quote_ident(parts[2]) end));
end $$;

-- A column's type with its domains peeled off, and those domains. Fails if there is no such column.
create or replace function earmark.base_type(
  relation regclass, column_name name, out type_name text, out modifier integer, out domains oid[])
language plpgsql stable as $$
declare
  kind pg_catalog.pg_type;
  type_id pg_catalog.oid;
begin
  select atttypid, atttypmod into type_id, modifier from pg_attribute
  where attrelid = relation and attname = column_name and attnum > 0 and not attisdropped;
  if not found then
    perform earmark.fail(202, 'Table %s has no column %I.%s', earmark.table_name(relation),
      column_name, earmark.suggest(quote_ident(column_name), array(
        select quote_ident(attname) from pg_attribute
        where attrelid = relation and attnum > 0 and not attisdropped)));
  end if;
  domains := '{}';
  loop
    select * into kind from pg_type where oid = type_id;
    exit when kind.typtype <> 'd';
    domains := domains || type_id;
    type_id := kind.typbasetype;
    modifier := greatest(modifier, kind.typtypmod);
  end loop;
  type_name := case when kind.typnamespace = 'pg_catalog'::regnamespace then kind.typname::text
                    else format_type(type_id, null) end;
end $$;

-- The governed column that a name stands for.
create or replace function earmark.find_column(typed text) returns earmark.governed_column
language plpgsql stable as $$
declare
  target pg_catalog.record := earmark.resolve(typed);
  governed earmark.governed_column;
begin
  select * into governed from earmark.governed_column c
  where c.relation = target.relation and earmark.column_now(c) = target.column_name;
  if not found then
    perform earmark.base_type(target.relation, target.column_name);
    governed.name := earmark.table_name(target.relation) || '.' || quote_ident(target.column_name);
    perform earmark.fail(202, 'Earmark does not govern %s. Run: earmark column add %s --min 0',
                         governed.name, earmark.shell_word(governed.name));
  end if;
  governed.name := earmark.current_name(governed);
  return governed;
end $$;

-- Two sets of sums on the same cells would each sell them. ATTACH PARTITION can bring that about.
create or replace function earmark.refuse_double_rule(governed earmark.governed_column)
returns earmark.governed_column language plpgsql stable as $$
declare
  other pg_catalog.text := (
    select min(earmark.current_name(c)) from earmark.governed_column c
    where c.id <> governed.id
      and c.relation in (select pg_partition_ancestors(governed.relation)
                         union select relid from pg_partition_tree(governed.relation))
      and earmark.column_now(c) = earmark.column_now(governed));
begin
  if other is not null then
    perform earmark.fail(209, '%1$s shares rows with %2$s, which is governed: one table is a partition of '
      'the other. Run: earmark column remove %3$s', governed.name, other, earmark.shell_word(other));
  end if;
  return governed;
end $$;

-- SQL for the stored form of a key column, the same under any time zone or date style. Null for a
-- type that has none. io.earmark.internal.escrow.KeyType writes the same text.
create or replace function earmark.key_sql(type_name text, value_sql text) returns text
language sql immutable as $$
  select replace(case
    when type_name in ('text', 'varchar', 'bpchar', 'int2', 'int4', 'int8', 'uuid', 'bool')
      then '@::text'
    when type_name = 'numeric' then 'trim_scale(@::numeric)::text'
    when type_name in ('date', 'timestamp') then '(to_jsonb(@) #>> ''{}'')'
    when type_name = 'timestamptz' then '((to_jsonb(@ at time zone ''UTC'') #>> ''{}'') || ''Z'')'
  end, '@', value_sql)
$$;

-- The parts of a composite key are joined by commas, with % and the comma written %25 and %2C.
create or replace function earmark.escape_key_part(part text) returns text
language sql immutable return replace(replace(part, '%', '%25'), ',', '%2C');

create or replace function earmark.key_part(key text, place integer) returns text
language sql immutable return replace(replace(split_part(key, ',', place), '%2C', ','), '%25', '%');

-- Pieces of SQL about a table's key, for a row `r` of:
--   source       the table. One that inherits from it later has no guards, so its rows do not count
--   form         the key's stored form
--   listed       the key's columns, as k1, k2, ...
--   view_match   those columns are the key `wanted`
--   table_match  the table's own columns are the key $1
create or replace function earmark.key_shape(
  relation regclass, key_columns name[], key_types text[],
  out source text, out form text, out listed text, out view_match text, out table_match text)
language sql stable set search_path = pg_catalog, pg_temp as $$
  select
    (select case when relkind = 'r' then 'only ' else '' end || relation from pg_class where oid = relation),
    string_agg(format(case when composite then 'earmark.escape_key_part(%s)' else '%s' end,
      earmark.key_sql(type_name, 'r.' || quote_ident(attname))), ' || '','' || ' order by n),
    string_agg(format('r.%I as k%s', attname, n), ', ' order by n),
    string_agg(format('r.k%s = %s', n, part), ' and '),
    string_agg(format('r.%I = %s', attname, regexp_replace(part, 'wanted', '$1')), ' and ')
  from unnest(key_columns, key_types) with ordinality u (attname, type_name, n)
  join pg_attribute a using (attname),
  lateral (select cardinality(key_columns) > 1 as composite) c,
  -- The column's own collation, or its index would not serve.
  lateral (select format('%s::pg_catalog.%I%s',
    case when composite then format('earmark.key_part(wanted, %s)', n) else 'wanted' end, type_name,
    (select format(' collate %s.%I', collnamespace::regnamespace, collname)
     from pg_collation where oid = a.attcollation)) as part) p
  where a.attrelid = relation
$$;
