package io.earmark.internal.postgres;

import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.multiversion.KeyNeed;
import io.earmark.internal.multiversion.Lock;
import io.earmark.internal.multiversion.Party;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Snapshot;
import io.earmark.internal.store.Versions;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Reads multiversion transactions, locks and rows, after the batch has taken its locks. */
record VersionLoad(Versions.Asked asked, Supplier<Snapshot> snapshot) {
  private static final String PARTIES =
      "select t.* from unnest(?::uuid[]) w (id), lateral (select * from earmark.mv_transaction where id = w.id offset 0) t";

  private static final String LOCKS =
      """
      select w.column_id, w.key, l.step, l.writes, l.op, l.refs, %s, t.*, t.owner_state = 'active' and t.deadline <= now() as lapsed
      from %s, lateral (select * from earmark.mv_lock where table_id = -w.column_id and key = w.key collate "C" offset 0) l,
        lateral (select * from earmark.mv_live where id = l.tx offset 0) t"""
          .formatted(ImageRows.columns("l.image"), Load.WANTED);

  private static final String ROWS =
      "select -r.table_id as column_id, r.key, r.versions, %s from earmark.mv_read(?::integer[], ?::text[]) r"
          .formatted(ImageRows.columns("r.image"));

  private static final String PROBE =
      "select earmark.mv_probe(?::integer, ?, ?::oid, " + ImageRows.PARAMETER + ")";

  private static final String CONDEMNED =
      "select owner from earmark.lapse where owner = any (?::uuid[])";

  void read(Pipeline pipeline) {
    if (!asked.parties().isEmpty()) {
      pipeline.query(
          PARTIES,
          row -> found().parties().put(row.getObject("id", UUID.class), party(row)),
          Pipeline.array(asked.parties()));
    }
    List<ItemId> rows = asked.items().stream().filter(item -> item.column() != 0).toList();
    if (!rows.isEmpty()) {
      pipeline
          .query(
              ROWS,
              this::row,
              Pipeline.array(rows, item -> -item.column()),
              Pipeline.array(rows, ItemId::key))
          .query(LOCKS, this::lock, Pipeline.items(asked.items()));
    }
  }

  /**
   * Looks for the key values whose items the batch has, and for guards' notes on branches that are
   * ending.
   */
  void followUp(Connection connection, Set<UUID> ending) throws SQLException {
    Snapshot state = snapshot.get();
    List<KeyNeed> probes =
        asked.probes().stream()
            .filter(
                need ->
                    state.items().containsKey(need.item())
                        && found().twoVersions().containsKey(need.table()))
            .toList();
    List<UUID> voters =
        ending.stream()
            .map(state.owners()::get)
            .filter(
                owner ->
                    owner != null
                        && owner.state() == Owner.State.ACTIVE
                        && owner.traits().versioning() != null)
            .map(Owner::id)
            .toList();
    if (probes.isEmpty() && voters.isEmpty()) {
      return;
    }
    Pipeline pipeline =
        new Pipeline()
            .query(
                CONDEMNED,
                row -> state.condemned().add(row.getObject(1, UUID.class)),
                Pipeline.array(voters));
    for (KeyNeed need : probes) {
      pipeline.query(
          PROBE,
          row -> {
            if (row.getObject(1) instanceof Long count) {
              found().counts().put(need, count);
            }
          },
          need.table(),
          Rows.word(need.kind()),
          need.source(),
          ImageRows.pairs(need.image()));
    }
    pipeline.run(connection);
  }

  private void row(ResultSet row) throws SQLException {
    int column = row.getInt("column_id");
    if (row.getString("key") == null) {
      snapshot
          .get()
          .unreadable()
          .put(column, Rows.constant(Snapshot.Unreadable.class, row.getString("versions")));
      return;
    }
    found().twoVersions().put(-column, row.getString("versions").equals("two"));
    Map<String, @Nullable String> image = ImageRows.read(row);
    if (image != null) {
      found().images().put(Rows.item(row), image);
    }
  }

  private void lock(ResultSet row) throws SQLException {
    Party by = party(row);
    String op = row.getString("op");
    found()
        .locks()
        .computeIfAbsent(Rows.item(row), unused -> new ArrayList<>())
        .add(
            new Lock(
                by,
                Rows.item(row),
                row.getInt("step"),
                row.getBoolean("writes"),
                op == null ? null : Rows.constant(Lock.Op.class, op),
                ImageRows.read(row),
                row.getInt("refs")));
    if (row.getBoolean("lapsed") && !by.committed()) {
      found().lapsed().add(by.owner());
    }
  }

  private static Party party(ResultSet row) throws SQLException {
    return new Party(
        row.getObject("id", UUID.class),
        row.getLong("ts"),
        row.getObject("owner", UUID.class),
        row.getInt("steps"),
        row.getString("committed_at") != null,
        row.getBoolean("withheld"),
        row.getObject("waits_for", UUID.class));
  }

  private Versions.Found found() {
    return snapshot.get().around().versions();
  }
}
