-- What bi-state statements and guards both need to know of a table, as pieces of SQL.

-- Its columns. `bare` is the type under any domain and length, and `made` its default or how it is generated.
create or replace function earmark.bi_columns(root regclass)
returns table (name text, type text, bare text, collated text, made text, generated boolean, always boolean, required boolean,
               in_key boolean, by_text text)
language sql stable as $$
  select a.attname::text, pg_catalog.format_type(a.atttypid, a.atttypmod), pg_catalog.format_type(b.oid, -1),
         coalesce((select format(' collate %s.%I', collnamespace::regnamespace, collname) from pg_catalog.pg_collation
                   where oid = a.attcollation and collname <> 'default'), ''),
         coalesce(pg_catalog.pg_get_expr(d.adbin, d.adrelid), pg_catalog.pg_get_expr(y.typdefaultbin, 0), case when a.attidentity <> ''
                  then format('nextval(%L)', pg_catalog.pg_get_serial_sequence(root::text, a.attname)) end),
         a.attgenerated <> '', a.attidentity = 'a', a.attnotnull,
         exists (select from pg_catalog.pg_constraint where conrelid = root and contype = 'p' and a.attnum = any (conkey)),
         -- Set if equal values have equal texts.
         case when b.typtype = 'e' then 'text'
              when b.oid in ('smallint'::regtype, 'integer'::regtype, 'bigint'::regtype) then 'integer'
              when b.oid in ('uuid'::regtype, 'boolean'::regtype, 'date'::regtype) then b.oid::regtype::text
              when b.oid in ('text'::regtype, 'varchar'::regtype)
                   and (select collisdeterministic from pg_catalog.pg_collation where oid = a.attcollation) then 'text' end
  from pg_catalog.pg_attribute a join pg_catalog.pg_type y on y.oid = a.atttypid
  left join pg_catalog.pg_attrdef d on d.adrelid = a.attrelid and d.adnum = a.attnum,
  lateral (with recursive under as (select y.oid, y.typtype, y.typbasetype union all
                                    select t.oid, t.typtype, t.typbasetype from under u join pg_catalog.pg_type t on t.oid = u.typbasetype)
           select * from under where typtype <> 'd') b
  where a.attrelid = root and a.attnum > 0 and not a.attisdropped order by a.attnum
$$;

-- The columns of a version `v`.
create or replace function earmark.bi_version_sql(root regclass, only_key boolean) returns text language sql stable as $$
  select string_agg(format('(v.image ->> %1$L)::%2$s%3$s as %1$I', name, type, collated), ', ')
  from earmark.bi_columns(root) where in_key or not only_key
$$;

-- A table's columns by number, with null for a dropped one.
create or replace function earmark.bi_numbered(root regclass) returns text[] language plpgsql stable as $$
begin
  return array(select case when not attisdropped then attname::text end from pg_catalog.pg_attribute
               where attrelid = root and attnum > 0 order by attnum);
end $$;

-- Whether a table's columns have changed since earmark.bi_carry, or it has been restored from a dump.
create or replace function earmark.bi_is_behind(t earmark.bi_table) returns boolean language plpgsql stable as $$
begin
  return (t.columns, t.columns_of) is distinct from (earmark.bi_numbered(t.relation), t.relation::oid);
end $$;

-- Brings a table's versions, locks and constraints in step with columns that have been added, dropped or
-- renamed. A new column gets what the user's row has or, if there is none, what the rows had then.
create or replace function earmark.bi_carry(its_id integer) returns void language plpgsql as $$
declare
  t earmark.bi_table;
  numbered pg_catalog.text[];
  names pg_catalog.jsonb;   -- each old name that is left, with its new one
  c pg_catalog.record;
begin
  select * into t from earmark.bi_table where id = its_id;
  perform earmark.bi_enter(array[t.relation::oid], false);
  execute format('lock table %s in access share mode', t.relation);
  select * into t from earmark.bi_table where id = its_id;
  numbered := earmark.bi_numbered(t.relation);
  if t.columns <> numbered then
    -- A restore closes the gaps of dropped columns, so that only their names tell the others.
    if t.columns_of = t.relation::oid and cardinality(t.columns) <= cardinality(numbered) and not exists (
         select from unnest(t.columns, numbered[:cardinality(t.columns)]) u (was, now) where was is null and now is not null) then
      names := (select jsonb_object_agg(was, now) from unnest(t.columns, numbered) u (was, now) where was || now is not null);
    else
      names := (select jsonb_object_agg(was, was) from unnest(t.columns) was where was = any (numbered));
      if exists (select from earmark.bi_version where table_id = t.id) and exists (select from unnest(t.columns) was where names -> was is null and was is not null)
         and exists (select from unnest(numbered) now where names -> now is null and now is not null) then
        perform earmark.fail(209, 'Since its restore, %s has lost a column and gained one, which may be a rename. Undo that until its rows are decided.',
                             earmark.table_name(t.relation));
      end if;
    end if;
    update earmark.bi_lock set pattern = '{}' where table_id = t.id and pattern - array(select key from jsonb_each_text(names) where key = value) <> '{}';
    update earmark.bi_version set image = (select jsonb_object_agg(names ->> key, value) from jsonb_each(image) where names -> key is not null)
    where table_id = t.id;
    update earmark.bi_constraint set given = array(select coalesce(names ->> was, was) from unnest(given) was),
                                     measured = array(select coalesce(names ->> was, was) from unnest(measured) was)
    where table_id = t.id;
    for c in
      select b.*, case when a.atthasmissing then format('(%L::text[])[1]', a.attmissingval) else coalesce(b.made, 'null') end as otherwise
      from earmark.bi_columns(t.relation) b join pg_catalog.pg_attribute a on a.attrelid = t.relation and a.attname = b.name
      where b.name not in (select value from jsonb_each_text(names)) order by b.generated
    loop
      execute format('update earmark.bi_version v set image = image || %s where table_id = %s and present', case when c.generated
        then format('(select jsonb_build_object(%L, (%s)::%s::text) from (select %s) r)', c.name, c.made, c.type,
                    earmark.bi_version_sql(t.relation, false))
        else format('coalesce((select jsonb_build_object(%1$L, r.%1$I::text) from only %2$s r where earmark.bi_key_%3$s(r.*) = v.key and %4$s), '
                    'jsonb_build_object(%1$L, (%5$s)::%6$s::text))', c.name, t.relation, t.id,
                    (select coalesce(string_agg(format('r.%1$I = (v.image ->> %1$L)::%2$s', name, type), ' and '), 'true')
                     from earmark.bi_columns(t.relation) where in_key and name in (select value from jsonb_each_text(names))),
                    c.otherwise, c.type)
        end, t.id);
    end loop;
  end if;
  update earmark.bi_table set columns = numbered, columns_of = relation where id = its_id;
end $$;

-- Whether the primary key has other columns than those from which the keys of versions are made.
create or replace function earmark.bi_key_has_changed(t earmark.bi_table) returns boolean language sql stable as $$
  select to_regproc('earmark.bi_key_' || t.id) is not null and array(
    select distinct refobjsubid::smallint from pg_catalog.pg_depend
    where classid = 'pg_catalog.pg_proc'::regclass and objid = to_regproc('earmark.bi_key_' || t.id) and refobjid = t.relation and refobjsubid > 0
    order by 1) <> array(select unnest(conkey) from pg_catalog.pg_constraint where conrelid = t.relation and contype = 'p' order by 1)
$$;

-- Each foreign key to or from a table with bi-state guards. `matches` joins a child `c` to its parent `p`.
create or replace view earmark.bi_foreign_key as
select f.oid, f.conname::text as name, f.conrelid::regclass as child, f.confrelid::regclass as parent,
       coalesce(c.bi_state, false) as child_bi_state, coalesce(p.bi_state, false) as parent_bi_state,
       f.confdeltype <> 'a' or f.confupdtype <> 'a' as acts, k.*
from pg_catalog.pg_constraint f
left join earmark.bi_table c on c.relation = f.conrelid left join earmark.bi_table p on p.relation = f.confrelid,
lateral (
  select array_agg(ca.attname::text order by n) as child_columns, array_agg(pa.attname::text order by n) as parent_columns,
         string_agg(format('p.%I operator(%s.%s) c.%I%s', pa.attname, o.oprnamespace::regnamespace, o.oprname, ca.attname,
           (select format(' collate %s.%I', collnamespace::regnamespace, collname) from pg_catalog.pg_collation
            where oid = pa.attcollation and oid <> ca.attcollation)), ' and ' order by n) as matches
  from unnest(f.conkey, f.confkey, f.conpfeqop) with ordinality u (own, other, equals, n)
  join pg_catalog.pg_attribute ca on ca.attrelid = f.conrelid and ca.attnum = own
  join pg_catalog.pg_attribute pa on pa.attrelid = f.confrelid and pa.attnum = other
  join pg_catalog.pg_operator o on o.oid = equals) k
where f.contype = 'f' and f.conparentid = 0 and (c.bi_state or p.bi_state);

-- A format for the equality of one column in rows `a` and `b`. Where nulls agree, it is said twice: once so
-- that a join can hash it, and once so that an index can serve.
create or replace function earmark.bi_equal_sql(nulls_agree boolean) returns text language sql immutable
return case when nulls_agree then 'array[a.%1$I] = array[b.%1$I] and (a.%1$I = b.%1$I or a.%1$I is null and b.%1$I is null)'
            else 'a.%1$I = b.%1$I' end;

-- What no two rows of a table may do: a unique index other than its key, or a declared dependency. Two rows
-- `a` and `b` that are `within` it break it if their `parts`, as k1, k2, ..., `clash`.
create or replace function earmark.bi_pairings(root regclass)
returns table (name text, is_index boolean, parts text, within text, clash text, reads text[]) language sql stable as $$
  select format('the unique key %I', i.relname), true, k.parts, coalesce(pg_catalog.pg_get_expr(indpred, indrelid), 'true'), k.clash,
         array(select attname::text from pg_catalog.pg_attribute where attrelid = root and attnum > 0 and not attisdropped
               and (attnum = any (indkey) or indexprs is not null or indpred is not null))
  from pg_catalog.pg_index join pg_catalog.pg_class i on i.oid = indexrelid, lateral (
    select string_agg(format('(%s)%s as k%s', pg_catalog.pg_get_indexdef(indexrelid, n, false),
             (select format(' collate %s.%I', collnamespace::regnamespace, collname) from pg_catalog.pg_collation
              where oid = indcollation[n - 1]), n), ', ') as parts,
           string_agg(format(earmark.bi_equal_sql(indnullsnotdistinct), 'k' || n), ' and ') as clash
    from generate_series(1, indnkeyatts) n) k
  where indrelid = root and indisunique and not indisprimary
  union all
  select format('the dependency %I', d.name), false, k.parts, 'true', format('%s and (%s)', k.same, k.other), d.given || d.measured
  from earmark.bi_constraint d join earmark.bi_table t on t.id = d.table_id, lateral (
    select string_agg(format('%I as k%s', c, n), ', ') as parts,
           string_agg(format('a.k%1$s = b.k%1$s', n), ' and ') filter (where n <= cardinality(d.given)) as same,
           string_agg(format('a.k%1$s is distinct from b.k%1$s', n), ' or ') filter (where n > cardinality(d.given)) as other
    from unnest(d.given || d.measured) with ordinality u (c, n)) k
  where t.relation = root and d.kind = 'dependency'
$$;

-- That rows `a` and `b` agree on some columns, where nulls agree too.
create or replace function earmark.bi_same_sql(root regclass, columns text[]) returns text language sql stable as $$
  select coalesce(string_agg(format(earmark.bi_equal_sql(not attnotnull), c), ' and '), 'true')
  from unnest(columns) c left join pg_catalog.pg_attribute on attrelid = root and attname = c
$$;

-- The columns `r.a, r.b`, or nothing.
create or replace function earmark.bi_list_sql(alias text, columns text[]) returns text language sql stable as $$
  select coalesce(string_agg(format('%s.%I', alias, c), ', '), '') from unnest(columns) c
$$;

-- Differs once anything that a server has read about bi-state tables has changed.
create or replace function earmark.bi_edition() returns text language plpgsql stable as $$
begin
  return (select md5(coalesce(string_agg(concat_ws(' ', t.id, t.bi_state, t.max_undecided, t.max_condition, t.relation,
      (select xmin from pg_catalog.pg_class where oid = t.relation),
      (select xmin from pg_catalog.pg_proc where oid = to_regproc('earmark.bi_key_' || t.id)),
      array(select xmin from pg_catalog.pg_attribute where attrelid = t.relation and attnum > 0),
      array(select xmin from pg_catalog.pg_attrdef where adrelid = t.relation),
      array(select xmin from pg_catalog.pg_constraint where conrelid = t.relation),
      array(select xmin from pg_catalog.pg_index where indrelid = t.relation),
      array(select xmin from pg_catalog.pg_trigger where tgrelid = t.relation),
      array(select d.xmin from pg_catalog.pg_trigger g, pg_catalog.pg_description d where tgrelid = t.relation and objoid = g.oid),
      array(select xmin from earmark.bi_constraint where table_id = t.id)), ';' order by t.id), ''))
    from earmark.bi_table t);
end $$;
