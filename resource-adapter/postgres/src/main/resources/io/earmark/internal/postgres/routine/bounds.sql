-- Reading bounds: from `column add`, from CHECK constraints and from the column's type.

-- A number, a column of the row, or minus such a column, as a bound.
create or replace function earmark.parse_bound(
  governed earmark.governed_column, source text, side text, exclusive boolean, typed text)
returns earmark.bound language plpgsql stable as $$
declare
  term pg_catalog.text[] := regexp_match(typed, '^\s*([-+]?)\s*(.*?)\s*$');
  b earmark.bound := (governed.id, source, side, exclusive, null, null, false);
begin
  if term[2] ~ '^([0-9]{1,100}(\.[0-9]{0,100})?|\.[0-9]{1,100})$' then
    b.constant := (term[1] || term[2])::numeric;
    return b;
  end if;
  if term[2] !~ '^("([^"]|"")+"|[[:alpha:]_][[:alnum:]_$]*)$' then
    perform earmark.fail(210, 'The bound %L is neither a number such as -12.50 nor a column''s name.', typed);
  end if;
  b.other_column := (parse_ident(term[2]))[1];
  b.negated := term[1] = '-';
  if (earmark.base_type(governed.relation, b.other_column)).type_name
     not in ('int2', 'int4', 'int8', 'numeric') then
    perform earmark.fail(210, 'Column %I cannot be a bound: it is not an integer or numeric.', b.other_column);
  end if;
  if exists (
       select from earmark.governed_column c
       where c.relation = governed.relation and earmark.column_now(c) = b.other_column) then
    perform earmark.fail(210, 'Column %I cannot be a bound: it is governed itself.', b.other_column);
  end if;
  return b;
end $$;

-- The bounds in a CHECK that only compares `subject` with numbers or columns, joined by AND.
-- Null for any other CHECK.
create or replace function earmark.parse_check(
  governed earmark.governed_column, subject text, expression text)
returns earmark.bound[] language plpgsql stable as $$
declare
  term constant pg_catalog.text := '(-? *(?:[0-9.]+|"[^"]+"|[[:alpha:]_][[:alnum:]_$]*))';
  plain pg_catalog.text := translate(
    regexp_replace(expression, '::numeric(?!\()|(?<='')::(integer|bigint|smallint)', '', 'g'), '()''', '   ');
  comparison pg_catalog.text;
  m pg_catalog.text[];
  bounds earmark.bound[];
begin
  foreach comparison in array string_to_array(plain, ' AND ') loop
    m := regexp_match(comparison, '^ *' || term || ' +([<>])(=?) +' || term || ' *$');
    if m is null then
      return null;
    elsif subject in (m[1], m[4]) then
      bounds := bounds || earmark.parse_bound(governed, 'check',
        case when (m[2] = '>') = (m[1] = subject) then 'min' else 'max' end, m[3] = '',
        case when m[1] = subject then m[4] else m[1] end);
    elsif position(subject in comparison) > 0 then
      return null;
    end if;
  end loop;
  return bounds;
exception when sqlstate 'EM210' or sqlstate 'EM202' then
  return null;
end $$;

-- Takes the simple CHECKs on a column as bounds. Returns a warning for every other constraint on it.
create or replace function earmark.adopt_constraints(governed earmark.governed_column)
returns text[] language plpgsql as $$
declare
  c pg_catalog.record;
  bounds earmark.bound[];
  warnings pg_catalog.text[] := '{}';
begin
  for c in
    select k.conname, pg_get_constraintdef(k.oid) as definition,
           case when k.contypid <> 0 then 'VALUE' else quote_ident(governed.column_name) end as subject,
           case when k.contype = 'c' and k.conrelid in (0, governed.relation)
                then pg_get_expr(k.conbin, k.conrelid) end as expression
    from pg_constraint k
    where k.contype in ('c', 'u', 'f', 'x') and (
      k.contypid = any ((earmark.base_type(governed.relation, governed.column_name)).domains)
      or k.conislocal
         and k.conrelid in (select governed.relation union select relid from pg_partition_tree(governed.relation))
         and exists (select from pg_attribute a where a.attrelid = k.conrelid
                     and a.attname = governed.column_name and a.attnum = any (k.conkey)))
    order by k.conname
  loop
    bounds := case when c.expression is not null then earmark.parse_check(governed, c.subject, c.expression) end;
    if bounds is null then
      warnings := warnings || format('Constraint %I, %s, is not a simple bound, so Earmark cannot promise it. '
        'A committed change that breaks it stays unterminated and shows in earmark verify.', c.conname, c.definition);
    end if;
    insert into earmark.bound select * from unnest(bounds);
  end loop;
  return warnings;
end $$;

-- The scale and range of a column. A numeric with no scale of its own is given one, and 38 digits
-- before the point.
create or replace function earmark.type_range(
  relation regclass, column_name name, given_scale integer,
  out scale integer, out lowest numeric, out highest numeric)
language plpgsql stable as $$
declare
  t pg_catalog.record := earmark.base_type(relation, column_name);
  shown pg_catalog.text := earmark.table_name(relation) || '.' || quote_ident(column_name);
  whole_digits integer := 38;
begin
  if t.type_name in ('int2', 'int4', 'int8') then
    scale := 0;
    highest := trunc(2::numeric ^ (8 * right(t.type_name, 1)::integer - 1)) - 1;
    lowest := -highest - 1;
  elsif t.type_name = 'numeric' then
    if t.modifier >= 0 then
      scale := (((t.modifier - 4) & 2047) # 1024) - 1024;
      whole_digits := ((t.modifier - 4) >> 16) - scale;
    elsif given_scale between 0 and 38 then
      scale := given_scale;
    else
      perform earmark.fail(209, '%s is a numeric with no scale. Give it one from 0 to 38, such as --scale 2.', shown);
    end if;
    highest := ('1e' || whole_digits)::numeric - ('1e' || -scale)::numeric;
    lowest := -highest;
  else
    perform earmark.fail(209, '%s has type %s. Escrow needs exact sums: smallint, integer, bigint or numeric.',
                         shown, t.type_name);
  end if;
  if given_scale <> scale then
    perform earmark.fail(209, '%s has scale %s by its type, not %s.', shown, scale::text, given_scale::text);
  end if;
end $$;
