package io.earmark.internal.postgres;

import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.PromiseRecord;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.Leads;
import io.earmark.internal.store.Snapshot;
import io.earmark.internal.store.Wanted;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;

/**
 * Locks the owners that a batch has come across, and those that they lead to: a branch's quotas and
 * leases, and the branch that uses a quota.
 */
final class OwnerLoad {
  static final String LOCK =
      """
      select o.* from unnest(?::uuid[]) w (id),
        lateral (select * from earmark.owner where id = w.id for no key update skip locked) o""";

  static final String CLAIMS =
      """
      select c.* from unnest(?::uuid[], ?::integer[], ?::text[]) w (owner, column_id, key),
        lateral (select * from earmark.claim where owner = w.owner and %s offset 0) c"""
          .formatted(Load.SAME_ITEM);

  static final String TERMS =
      """
      select p.*, (select true from earmark.lapse where owner = p.id limit 1) as condemned
      from unnest(?::uuid[]) w (id), lateral (select * from earmark.promise where id = w.id offset 0) p""";

  /**
   * A guard that uses a lapsed owner's units holds this lock too. A batch that could vote does not.
   */
  private static final String SHARE =
      "select * from earmark.owner where id = any (?::uuid[]) for share skip locked";

  private static final String BUSY = "select * from earmark.owner where id = any (?::uuid[])";

  private final Snapshot snapshot;

  OwnerLoad(Snapshot snapshot) {
    this.snapshot = snapshot;
  }

  /** Goes on from a first round trip, which tried to lock what was wanted. */
  void run(Connection connection, Wanted wanted) throws SQLException {
    Leads leads = new Leads(snapshot);
    Set<UUID> lockedFirst = Set.copyOf(snapshot.owners().keySet());
    Set<UUID> tried = new HashSet<>(wanted.owners());
    tried.addAll(wanted.promises());
    readBusy(connection, tried);
    for (Set<UUID> more = leads.mentioned(tried); !more.isEmpty(); more = leads.mentioned(tried)) {
      String ids = Pipeline.array(more);
      new Pipeline().query(LOCK, this::owner, ids).query(TERMS, this::terms, ids).run(connection);
      readBusy(connection, more);
      tried.addAll(more);
    }
    Set<Claim.Id> stale = leads.staleClaims(lockedFirst, wanted.claims());
    if (!stale.isEmpty()) {
      snapshot.claims().keySet().removeAll(stale);
      new Pipeline().query(CLAIMS, this::claim, Pipeline.claims(stale)).run(connection);
    }
  }

  private void readBusy(Connection connection, Set<UUID> tried) throws SQLException {
    List<UUID> missing = tried.stream().filter(id -> !snapshot.owners().containsKey(id)).toList();
    if (!missing.isEmpty()) {
      String ids = Pipeline.array(missing);
      new Pipeline()
          .query(BUSY, row -> snapshot.busyOwners().add(owner(row)), ids)
          .query(SHARE, row -> snapshot.sharedOwners().add(owner(row)), ids)
          .query(TERMS, this::terms, ids)
          .run(connection);
    }
  }

  UUID owner(ResultSet row) throws SQLException {
    Owner owner = Rows.owner(row);
    snapshot.owners().put(owner.id(), owner);
    return owner.id();
  }

  Claim.Id claim(ResultSet row) throws SQLException {
    Claim claim = Rows.claim(row);
    snapshot.claims().put(claim.id(), claim);
    return claim.id();
  }

  void terms(ResultSet row) throws SQLException {
    PromiseRecord promise = PromiseRows.promise(row);
    snapshot.promises().put(promise.id(), promise);
    if (row.getBoolean("condemned")) {
      snapshot.condemned().add(promise.id());
    }
  }
}
