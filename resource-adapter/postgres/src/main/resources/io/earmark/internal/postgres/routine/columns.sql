-- Adding and removing governed columns. `earmark column` calls these, and so can a migration script.

-- The primary key of a table that Earmark can govern.
create or replace function earmark.primary_key(
  relation regclass, out key_columns name[], out key_types text[])
language plpgsql stable as $$
declare
  shown pg_catalog.text := earmark.table_name(relation);
  t pg_catalog.pg_class;
  k pg_catalog.record;
begin
  select * into t from pg_class where oid = relation;
  if t.relkind not in ('r', 'p') or t.relpersistence <> 'p'
     or t.relnamespace in ('earmark'::regnamespace, 'pg_catalog'::regnamespace) then
    perform earmark.fail(209, '%s is not an ordinary, logged table of an application.', shown);
  elsif t.relispartition then
    perform earmark.fail(209, '%s is a partition. Name its table, %s.', shown,
                         earmark.table_name(pg_partition_root(relation)));
  elsif t.relkind = 'r' and exists (select from pg_inherits where inhparent = relation) then
    perform earmark.fail(209, 'Other tables inherit from %s, so its primary key is not unique.', shown);
  end if;
  for k in
    select a.attname, (earmark.base_type(relation, a.attname)).type_name, l.collisdeterministic
    from pg_constraint c, unnest(c.conkey) with ordinality u (attnum, n), pg_attribute a
    left join pg_collation l on l.oid = a.attcollation
    where c.conrelid = relation and c.contype = 'p' and a.attrelid = relation and a.attnum = u.attnum
    order by u.n
  loop
    if earmark.key_sql(k.type_name, '') is null or not k.collisdeterministic then
      perform earmark.fail(209, 'Key column %I of %s has %s, in which a key has no single spelling. Keys can be '
        'text, integers, numeric, uuid, boolean, date or timestamp.', k.attname, shown,
        case when not k.collisdeterministic then 'a nondeterministic collation' else 'type ' || k.type_name end);
    end if;
    key_columns := key_columns || k.attname;
    key_types := key_types || k.type_name;
  end loop;
  if key_columns is null then
    perform earmark.fail(209, 'Table %s has no primary key. Earmark needs one to name its rows.', shown);
  end if;
end $$;

create or replace function earmark.refuse_unfit_column(governed earmark.governed_column)
returns void language plpgsql stable as $$
declare
  why pg_catalog.text := case
    when governed.column_name = any (governed.key_columns) then 'is part of the primary key'
    when exists (select from pg_attribute where attrelid = governed.relation and attname = governed.column_name
                 and (attgenerated <> '' or attidentity <> '')) then 'is generated'
    else (select 'is a bound of ' || min(earmark.current_name(c)) from earmark.governed_column c
          where c.relation = governed.relation
            and governed.column_name in (select earmark.columns_read(c, 'cell'))) end;
begin
  if why is not null then
    perform earmark.fail(209, '%s cannot be governed: it %s.', governed.name, why);
  end if;
end $$;

create or replace function earmark.refuse_broken_bounds(governed earmark.governed_column)
returns void language plpgsql as $$
declare
  r pg_catalog.record;
begin
  select max(l.constant) as low, min(h.constant) as high into r
  from earmark.bound l join earmark.bound h using (column_id)
  where column_id = governed.id and l.side = 'min' and h.side = 'max'
    and (l.constant > h.constant or l.constant = h.constant and (l.exclusive or h.exclusive));
  if r.low is not null then
    perform earmark.fail(210, 'The bounds of %s leave no value between %s and %s.',
                         governed.name, r.low::text, r.high::text);
  end if;
  execute format('select key, stored, min, max, count(*) over () as total from earmark.rows_%s '
                 'where stored < min or stored > max order by key limit 1', governed.id) into r;
  if r.key is not null then
    perform earmark.fail(208, '%s[%s] is %s, outside its bounds (%s). Correct it first; %s such row(s) in all.',
      governed.name, r.key, r.stored::text,
      case when r.stored < r.min then 'min ' || r.min else 'max ' || r.max end, r.total::text);
  end if;
end $$;

-- Governs a column. Repeating it with the same bounds only mends what is missing or off.
create or replace function earmark.add_column(
  column_name text, min text default null, max text default null,
  above text default null, below text default null, scale integer default null,
  out id integer, out added boolean, out guards_repaired integer, out warnings text[])
language plpgsql set lock_timeout = '10s' as $$
declare
  target pg_catalog.record := earmark.resolve(column_name);
  governed earmark.governed_column;
  range pg_catalog.record;
  declared earmark.bound[];
begin
  if min is not null and above is not null or max is not null and below is not null then
    perform earmark.fail(210, 'Give %s one lower bound (min or above) and one upper (max or below).', column_name);
  end if;
  if current_setting('transaction_isolation') <> 'read committed' then
    perform earmark.fail(303, 'Add %s at READ COMMITTED: an older snapshot could miss a row.', column_name);
  end if;
  perform earmark.primary_key(target.relation);
  execute format('lock table %s in share row exclusive mode', target.relation);
  range := earmark.type_range(target.relation, target.column_name, scale);

  select * into governed from earmark.governed_column c
  where c.relation = target.relation and earmark.column_now(c) = target.column_name;
  added := not found;
  if not added and earmark.is_dropped(governed) then
    perform earmark.fail(209, 'The column that was governed as %1$s has been dropped, and this is another. '
      'Run: earmark column remove %2$s', earmark.current_name(governed), earmark.shell_word(earmark.current_name(governed)));
  end if;
  if added then
    insert into earmark.governed_column (name, relation, column_name, column_type, scale, key_columns, key_types)
    select earmark.table_name(target.relation) || '.' || quote_ident(a.attname), target.relation, a.attname,
           format_type(a.atttypid, a.atttypmod), range.scale, k.key_columns, k.key_types
    from earmark.primary_key(target.relation) k, pg_attribute a
    where a.attrelid = target.relation and a.attname = target.column_name
    returning * into governed;
    update earmark.governed_column g
    set lineage = (select min(coalesce(c.lineage, c.id)) from earmark.governed_column c
                   where c.name = g.name and c.relation is null)
    where g.id = governed.id;
  end if;
  governed.column_name := target.column_name;
  id := governed.id;
  declared := array(
    select earmark.parse_bound(governed, 'declared', b.side, b.exclusive, b.typed)
    from (values ('max', false, max), ('max', true, below), ('min', false, min), ('min', true, above))
         b (side, exclusive, typed)
    where b.typed is not null order by b.side);

  if added then
    perform earmark.refuse_unfit_column(earmark.refuse_double_rule(governed));
    insert into earmark.bound select * from unnest(declared)
    union all values (governed.id, 'type', 'min', false, range.lowest, null::name, false),
                     (governed.id, 'type', 'max', false, range.highest, null, false);
    warnings := earmark.adopt_constraints(governed);
    perform earmark.create_column_objects(governed);
    perform earmark.refuse_broken_bounds(governed);
    perform earmark.repair_guards(governed);
    guards_repaired := 0;
  elsif range.scale <> governed.scale or declared <> array(
          select b from earmark.bound b where b.column_id = governed.id and b.source = 'declared' order by b.side) then
    perform earmark.fail(210, '%1$s is already governed, with other bounds or another scale. '
      'To change them, run earmark column remove %2$s and add it again.', governed.name, earmark.shell_word(governed.name));
  else
    if earmark.missing_objects(governed.id) <> '{}' then
      -- Key columns may have been renamed. Their number and types are what items are spelled by.
      select k.key_columns into governed.key_columns from earmark.primary_key(governed.relation) k
      where k.key_types = governed.key_types;
      if not found then
        perform earmark.fail(209, 'The primary key of %s has changed since it was added.', column_name);
      end if;
      perform earmark.drop_column_objects(governed);
      perform earmark.create_column_objects(governed);
    end if;
    guards_repaired := earmark.repair_guards(governed);
    warnings := '{}';
  end if;
  perform earmark.apply_access(governed.id);
end $$;

-- Stops governing a column that has nothing promised on it, and returns its name. History stays.
-- One that was dropped with CASCADE, or whose table was, goes whatever was promised.
create or replace function earmark.remove_column(column_name text) returns text
language plpgsql set lock_timeout = '10s' as $$
declare
  governed earmark.governed_column;
  promised pg_catalog.record;
begin
  select * into governed from earmark.governed_column c
  where earmark.current_name(c) = remove_column.column_name and c.relation is not null
    and earmark.is_dropped(c)
  order by c.id limit 1;
  if not found then
    governed := earmark.find_column(column_name);
    if current_setting('transaction_isolation') <> 'read committed' then
      perform earmark.fail(303, 'Remove %s at READ COMMITTED: an older snapshot could miss a claim.', column_name);
    end if;
    execute format('lock table %s in access exclusive mode', governed.relation);
    perform earmark.end_lapsed(governed.id, c.key)
    from (select distinct key from earmark.claim where column_id = governed.id) c;
    select i.key, coalesce(earmark.objection(null, s.pending, s.uncleared, s.held, s.incoming, s.unterminated),
                           'transaction ' || earmark.pinner(i.column_id, i.key) || ' has pinned it') as why
    into promised from earmark.item i, earmark.sums(i.column_id, i.key, '-infinity') s
    where i.column_id = governed.id and (i.held <> 0 or i.incoming <> 0 or i.unterminated <> 0 or i.uncleared <> 0 or i.pinned)
    order by 2 nulls last limit 1;
    if promised.why is not null then
      perform earmark.fail(105, 'Cannot remove %1$s because of %1$s[%2$s]: %3$s.', governed.name, promised.key, promised.why);
    end if;
  end if;
  perform earmark.drop_column_objects(governed);
  delete from earmark.item where column_id = governed.id;
  delete from earmark.claim where column_id = governed.id;
  delete from earmark.version where column_id = governed.id and terminated_at is null;
  delete from earmark.bound where column_id = governed.id;
  update earmark.governed_column set relation = null, name = governed.name where id = governed.id;
  return governed.name;
end $$;
