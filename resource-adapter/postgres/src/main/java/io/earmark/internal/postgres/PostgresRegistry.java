package io.earmark.internal.postgres;

import static java.util.Objects.requireNonNull;

import io.earmark.Claimant;
import io.earmark.Conflict;
import io.earmark.Definition;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Reservation;
import io.earmark.Reserved;
import io.earmark.Shortfall;
import io.earmark.Standing;
import io.earmark.internal.batch.Conflicts;
import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.PrimaryKey;
import io.earmark.internal.multiversion.Write;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.PromiseRecord;
import io.earmark.internal.policy.Ask;
import io.earmark.internal.policy.Policy;
import io.earmark.internal.predicate.Field;
import io.earmark.internal.role.Role;
import io.earmark.internal.row.RowWish;
import io.earmark.internal.row.Table;
import io.earmark.internal.store.Registry;
import io.earmark.internal.store.Shape;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** The look-ups of one session. */
record PostgresRegistry(PostgresSession session) implements Registry {
  private static final String BY_TABLE =
      "(select earmark.resolve_table(?) as relation, null::name as column_name offset 0) w";
  private static final String BY_COLUMN = "earmark.resolve(?) w";

  private static final String TABLE =
      """
      select earmark.table_name(w.relation) as name, k.key_columns::text[], k.key_types, w.column_name,
             quote_ident(w.column_name) as quoted,
             case when w.column_name is not null then (earmark.base_type(w.relation, w.column_name)).type_name end,
             (select id from earmark.guarded_table t where relation = w.relation and earmark.has_table_objects(id)
                and not exists (select from earmark.table_guard_state where table_id = t.id and state <> 'on')) as id
      from %s, earmark.primary_key(w.relation) k""";

  private static final String FIELDS = "select f.* from %s, earmark.fields(w.relation) f";

  private static final String GOVERNED =
      "select c.id, earmark.column_now(c) as name from %s join earmark.governed_column c using (relation)";

  private static final String PROMISE =
      """
      select p.*, o.deadline, o.state = 'active' and earmark.has_ended(o) as lapsed
      from earmark.promise p left join earmark.owner o using (id) where p.id = ?::uuid""";

  private static final String RESERVATIONS =
      """
      select * from (
        select c.owner, c.number, 'escrow' as kind, g.name as target, c.key, null as condition, c.held, c.incoming, null as value
        from earmark.claim c, lateral (select earmark.current_name(g) as name from earmark.governed_column g
                                       where id = c.column_id offset 0) g
        union all
        select owner, number, kind, earmark.target(c), key, condition, 0, 0, value
        from earmark.row_claim c where not cancelled) r
      where owner = ?::uuid and (?::boolean or number = any (?::integer[])) order by number""";

  private static final String VALUE_USE =
      """
      select c.*, earmark.target(c), 0 as held, 0 as incoming from earmark.row_claim c
      where table_id = ?::integer and key = ?::text collate "C" and column_name = ? and owner = ?::uuid
        and kind = 'value-use' and not cancelled""";

  private static final String HOLDINGS =
      """
      select o.steps, p.kind as claimant, a.* from earmark.owner o join earmark.promise p using (id)
      left join lateral (
        select 'escrow' as kind, earmark.current_name(g) as target, most.amount, 0 as count
        from (select c.column_id, max(greatest(h.held, h.incoming)) as amount
              from earmark.claim c, earmark.account_holds(p.account, c.column_id, c.key) h
              where c.owner = o.id group by 1) most
        join earmark.governed_column g on g.id = most.column_id
        union all
        select (c).kind, earmark.target(c), 0, earmark.account_count(p.account, (c).table_id)
        from (select distinct on (table_id, kind, column_name) c from earmark.row_claim c
              where owner = o.id and not cancelled) kinds) a on true
      where o.id = ?::uuid""";

  private static final String HOLDERS =
      """
      select o.*, c.held, c.incoming, (select holder from earmark.promise where id = o.id)
      from earmark.claim c, lateral (select * from earmark.owner where id = c.owner offset 0) o
      where c.column_id = ?::integer and c.key = ?::text collate "C" and c.due is not null
        and case when ?::boolean then c.held else c.incoming end > 0
        and not earmark.is_over(o.state, o.deadline, c.due, now())
      order by c.due limit %d"""
          .formatted(Conflicts.MAX_NAMED);

  private static final String TOKENS =
      "select earmark.token(secret, ?) from earmark.promise where id = any (?::uuid[])";

  @Override
  public Table table(String name) {
    return resolve(BY_TABLE, name).table();
  }

  @Override
  public Table.Member member(String name) {
    return resolve(BY_COLUMN, name);
  }

  private Table.Member resolve(String by, String name) {
    List<Field> fields = new ArrayList<>();
    Map<String, Integer> governed = new HashMap<>();
    List<Table.Member> found = new ArrayList<>();
    session.read(
        pipeline ->
            pipeline
                .query(FIELDS.formatted(by), row -> fields.add(StoredPredicates.field(row)), name)
                .query(
                    GOVERNED.formatted(by),
                    row -> governed.put(row.getString("name"), row.getInt("id")),
                    name)
                .query(
                    TABLE.formatted(by), row -> found.add(memberOf(row, fields, governed)), name));
    return found.get(0);
  }

  private static Table.Member memberOf(
      ResultSet row, List<Field> fields, Map<String, Integer> governed) throws SQLException {
    String name = row.getString("name");
    PrimaryKey key = new PrimaryKey(name, Rows.strings(row, "key_columns"), Rows.keyTypes(row));
    Table table = new Table(row.getInt("id"), name, key, fields, governed);
    return new Table.Member(
        table,
        Objects.toString(row.getString("column_name"), ""),
        name + "." + row.getString("quoted"));
  }

  @Override
  public Shape shape(String name) {
    return new Shapes(session).shape(name);
  }

  @Override
  public Definition definition(String name) {
    return new Shapes(session).definition(name);
  }

  @Override
  public Write check(
      int table,
      @Nullable Map<String, @Nullable String> was,
      @Nullable Map<String, @Nullable String> changes) {
    return ImageRows.check(session, table, was, changes);
  }

  @Override
  public boolean release(UUID transaction) {
    return session
        .query(true, "select earmark.mv_release(?::uuid)", row -> row.getBoolean(1), transaction)
        .get(0);
  }

  @Override
  public List<String> roles() {
    return session.query(
        false, "select name from earmark.role order by name", row -> row.getString(1));
  }

  @Override
  public void guard(String table) {
    session.read(pipeline -> pipeline.add("select earmark.guard_for_reservation(?)", table));
  }

  @Override
  public List<Policy> policies() {
    return session.query(false, RuleRows.POLICIES, RuleRows::policy);
  }

  @Override
  public Role role(String name) {
    List<Role> parts = new ArrayList<>();
    session.read(
        pipeline ->
            pipeline
                .query(RuleRows.ROLE, row -> parts.add(RuleRows.role(row)), name)
                .add(RuleRows.NO_ROLE, name));
    if (parts.isEmpty()) {
      throw new EarmarkException(ErrorCode.BUSY, "Role " + name + " is just being defined.");
    }
    return new Role(
        name,
        parts.get(0).exclusive(),
        parts.stream().flatMap(part -> part.rules().stream()).toList());
  }

  @Override
  public Optional<PromiseRecord> promise(UUID id) {
    return session.query(false, PROMISE, PostgresRegistry::current, id).stream().findAny();
  }

  private static PromiseRecord current(ResultSet row) throws SQLException {
    PromiseRecord promise = PromiseRows.promise(row);
    return row.getBoolean("lapsed")
        ? promise.ended(
            PromiseRecord.Ending.of(
                Standing.State.EXPIRED, requireNonNull(Rows.instant(row, "deadline"))))
        : promise;
  }

  @Override
  public List<Reserved> reservations(UUID promise, List<Integer> numbers) {
    return session.query(
        false,
        RESERVATIONS,
        PromiseRows::reserved,
        promise,
        numbers.isEmpty(),
        Pipeline.array(numbers));
  }

  @Override
  public Optional<Reserved> valueUse(UUID lease, RowWish wish) {
    return session
        .query(
            false,
            VALUE_USE,
            PromiseRows::reserved,
            wish.table().id(),
            PromiseRows.key(wish),
            PromiseRows.column(wish),
            lease)
        .stream()
        .findAny();
  }

  @Override
  public Holdings holdings(UUID promise) {
    List<Holdings> parts = session.query(false, HOLDINGS, PostgresRegistry::holding, promise);
    return new Holdings(
        parts.isEmpty() ? 0 : parts.get(0).steps(),
        parts.stream().flatMap(part -> part.asks().stream()).toList());
  }

  private static Holdings holding(ResultSet row) throws SQLException {
    String target = row.getString("target");
    if (target == null) {
      return new Holdings(row.getInt("steps"), List.of());
    }
    Reservation.Kind kind = PromiseRows.kind(row);
    Ask ask =
        kind == Reservation.Kind.ESCROW
            ? Ask.amount(
                Rows.constant(Claimant.class, row.getString("claimant")),
                target,
                row.getBigDecimal("amount"))
            : Ask.count(kind, target, row.getInt("count"));
    return new Holdings(row.getInt("steps"), List.of(ask));
  }

  @Override
  public List<Conflict> holders(ItemId item, Shortfall shortfall) {
    String name = shortfall.column() + "[" + shortfall.key() + "]";
    return session.query(
        false,
        HOLDERS,
        row -> {
          Owner owner = Rows.owner(row);
          Hold hold = Hold.range(row.getBigDecimal("held"), row.getBigDecimal("incoming"));
          return Conflicts.with(
              owner, row.getString("holder"), Conflicts.describe(owner.kind(), hold, name));
        },
        item.column(),
        item.key(),
        shortfall.change().signum() < 0);
  }

  @Override
  public List<String> tokens(Collection<UUID> leases, String transaction) {
    return session.query(
        false, TOKENS, row -> row.getString(1), transaction, Pipeline.array(leases));
  }
}
