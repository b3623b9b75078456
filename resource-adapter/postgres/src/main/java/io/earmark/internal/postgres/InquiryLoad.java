package io.earmark.internal.postgres;

import static java.util.Objects.requireNonNull;

import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.role.Rule;
import io.earmark.internal.role.Victims;
import io.earmark.internal.store.Inquiry;
import io.earmark.internal.store.Snapshot;
import io.earmark.internal.store.Surroundings;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.function.Supplier;

/** Reads what a batch wants to know about other people's claims on items, and about accounts. */
record InquiryLoad(Inquiry inquiry, Supplier<Snapshot> snapshot) {
  private static final String ROW_CLAIMS =
      """
      select column_id, item_key, (claim).*, earmark.target(claim)
      from earmark.claims_on_items(?::integer[], ?::text[], ?::boolean)""";

  private static final String ROLE_CLAIMS =
      "select c.* from %s, lateral (select * from earmark.claim where %s and role is not null offset 0) c"
          .formatted(Load.WANTED, Load.SAME_ITEM);

  /** The largest, on each side, of each class of claims that the rules could tell apart. */
  private static final String RIVALS =
      """
      with asked as (select ?::numeric[] as ages, ?::text[] as holders)
      select c.* from %1$s, lateral (
        select (k).* from (
          select k, row_number() over (alike order by k.held desc, o.started_at desc) as by_held,
                 row_number() over (alike order by k.incoming desc, o.started_at desc) as by_incoming
          from earmark.claim k, lateral (select * from earmark.owner where id = k.owner offset 0) o
          where %2$s and k.due is not null and not earmark.is_over(o.state, o.deadline, k.due, now())
          window alike as (partition by o.kind, o.state, o.role,
            width_bucket(extract(epoch from now() - o.started_at) * 1000, (select ages from asked)),
            (select holder from earmark.promise, asked where cardinality(holders) > 0 and id = o.id and holder = any (holders)))) ranked
        where by_held <= %3$d and (k).held > 0 or by_incoming <= %3$d and (k).incoming > 0) c"""
          .formatted(Load.WANTED, Load.SAME_ITEM, Victims.MAX);

  private static final String USERS =
      """
      select unnest(sources) as source, role from earmark.owner
      where sources is not null and role is not null and state = 'active' and deadline > now()""";

  private static final String AMOUNTS =
      """
      select w.n, h.* from unnest(?::text[], ?::integer[], ?::text[]) with ordinality w (account, column_id, key, n),
        earmark.account_holds(w.account, w.column_id, w.key) h""";

  private static final String COUNTS =
      """
      select n, earmark.account_count(account, id) as count
      from unnest(?::text[], ?::integer[]) with ordinality w (account, id, n)""";

  private static final String SIZES =
      """
      select id, (select count(*) from earmark.claim where owner = id)
               + (select count(*) from earmark.row_claim where owner = id and not cancelled) as count
      from unnest(?::uuid[]) id""";

  /** Adds the statements that belong after the batch's locks. */
  void read(Pipeline pipeline, Set<ItemId> cells, Pipeline.RowReader claims) {
    if (!cells.isEmpty()) {
      pipeline.query(
          ROW_CLAIMS, this::rowClaim, Pipeline.items(cells, !inquiry.promised().isEmpty()));
    }
    if (!inquiry.roleItems().isEmpty()) {
      pipeline.query(ROLE_CLAIMS, claims, Pipeline.items(inquiry.roleItems()));
    }
    if (!inquiry.accounts().isEmpty()) {
      accounts(pipeline);
    }
    if (!inquiry.sized().isEmpty()) {
      pipeline.query(
          SIZES,
          row -> around().sizes().put(row.getObject("id", UUID.class), row.getInt("count")),
          Pipeline.array(inquiry.sized()));
    }
  }

  /** Reads the claims on the contested items that the batch has locked. */
  void readRivals(Connection connection, Pipeline.RowReader claims) throws SQLException {
    List<ItemId> locked =
        inquiry.contested().stream().filter(snapshot.get().items()::containsKey).toList();
    if (!locked.isEmpty()) {
      List<Rule> rules = inquiry.roles().stream().flatMap(role -> role.rules().stream()).toList();
      List<Long> ages =
          rules.stream()
              .map(Rule::olderThan)
              .filter(Objects::nonNull)
              .map(Duration::toMillis)
              .sorted()
              .toList();
      List<String> holders = rules.stream().map(Rule::holder).filter(Objects::nonNull).toList();
      Object[] items = Pipeline.items(locked);
      new Pipeline()
          .query(RIVALS, claims, Pipeline.array(ages), Pipeline.array(holders), items[0], items[1])
          .run(connection);
      around().contested().addAll(locked);
    }
  }

  /** Reads in which roles quotas and leases are being used. That changes under their locks. */
  void readUsers(Connection connection) throws SQLException {
    if (!inquiry.roles().isEmpty()) {
      Pipeline.RowReader reader =
          row ->
              around()
                  .usersRoles()
                  .computeIfAbsent(row.getObject("source", UUID.class), unused -> new HashSet<>())
                  .add(row.getString("role"));
      new Pipeline().query(USERS, reader).run(connection);
    }
  }

  private void accounts(Pipeline pipeline) {
    List<Inquiry.Account> ofItems =
        inquiry.accounts().stream().filter(account -> account.item() != null).toList();
    List<Inquiry.Account> ofTables =
        inquiry.accounts().stream().filter(account -> account.item() == null).toList();
    pipeline
        .query(
            AMOUNTS,
            row ->
                around()
                    .amounts()
                    .put(
                        ofItems.get(row.getInt("n") - 1),
                        Hold.range(row.getBigDecimal("held"), row.getBigDecimal("incoming"))),
            Pipeline.array(ofItems, Inquiry.Account::name),
            Pipeline.array(ofItems, account -> requireNonNull(account.item()).column()),
            Pipeline.array(ofItems, account -> requireNonNull(account.item()).key()))
        .query(
            COUNTS,
            row -> around().counts().put(ofTables.get(row.getInt("n") - 1), row.getInt("count")),
            Pipeline.array(ofTables, Inquiry.Account::name),
            Pipeline.array(ofTables, Inquiry.Account::table));
  }

  private void rowClaim(ResultSet row) throws SQLException {
    int column = row.getInt("column_id");
    String key = row.getString("item_key");
    if (key == null) {
      snapshot.get().unreadable().putIfAbsent(column, Snapshot.Unreadable.LOCKED);
    } else {
      around()
          .rowClaims()
          .computeIfAbsent(new ItemId(column, key), unused -> new ArrayList<>())
          .add(PromiseRows.rowClaim(row, row.getString("target")));
    }
  }

  private Surroundings around() {
    return snapshot.get().around();
  }
}
