package io.earmark.simulator.store;

import io.earmark.Claimant;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Standing;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.PromiseRecord;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.CommitMark;
import io.earmark.internal.store.RequestRecord;
import io.earmark.simulator.schedule.Scheduler;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;

/** What {@code earmark.mark} does, with a gap between each two of its statements. */
final class SimulatedMarker implements Marker {

  private static final long LOCK_TIME = 10 * Scheduler.SECOND;

  private final SimulatedDatabase db;
  private final Tables tables;
  private final Tx tx;
  private final List<Owner> ended = new ArrayList<>();
  private final List<PromiseRecord> spent = new ArrayList<>();

  SimulatedMarker(SimulatedDatabase db) {
    if (!db.isUp()) {
      throw SimulatedDatabase.away();
    }
    this.db = db;
    this.tables = db.tables;
    this.tx = new Tx(db);
  }

  @Override
  public CommitMark.Result mark(CommitMark mark) {
    tx.statement();
    Instant moment = db.clock();
    Owner branch = tables.owners.get(mark.branch());
    if (branch != null && branch.state() == Owner.State.ACTIVE) {
      tx.lock(mark.branch(), true, LOCK_TIME);
      branch = tables.owners.get(mark.branch());
    }
    if (branch == null || !CommitMark.name(mark.secret()).equals(branch.xid())) {
      return CommitMark.Result.UNKNOWN;
    }
    require(branch.state() == Owner.State.ACTIVE && !branch.lapsed(db.clock()));
    ended.add(finished(branch, Owner.State.COMMITTED, moment));

    tx.statement();
    long holds =
        tables.claims(claim -> claim.id().owner().equals(mark.branch()) && !claim.marked()).stream()
            .filter(claim -> claim.hold().net().signum() != 0 || claim.pinned())
            .count();
    require(branch.steps() == mark.steps() && holds == mark.holds());
    branch.sources().forEach(source -> spend(source, mark.branch(), moment));
    return CommitMark.Result.WRITTEN;
  }

  private void spend(UUID id, UUID branch, Instant moment) {
    tx.statement();
    if (tables.owners.get(id) != null && tables.owners.get(id).kind() == Claimant.QUOTA) {
      tx.lock(id, true, LOCK_TIME);
    }
    Owner source = tables.owners.get(id);
    require(
        source != null
            && !source.ended()
            && !source.lapsed(db.clock())
            && tables.lapses.get(id) == null);
    if (source.kind() == Claimant.QUOTA) {
      PromiseRecord terms = tables.promises.get(id);
      require(branch.equals(terms.usedBy()));
      spent.add(
          terms.ended(
              new PromiseRecord.Ending(
                  Standing.State.USED, moment, "transaction " + branch, null)));
      ended.add(finished(source, Owner.State.CLOSED, moment));
    }
  }

  private static Owner finished(Owner was, Owner.State state, Instant moment) {
    return new Owner(
        was.id(), state, was.xid(), was.steps(), was.hasIds(), false, moment, moment, was.traits());
  }

  private void require(boolean sound) {
    if (!sound) {
      tx.end();
      throw new EarmarkException(ErrorCode.TRANSACTION_ENDED, "its mark was refused");
    }
  }

  @Override
  public void commit() {
    List<UUID> ids = ended.stream().map(Owner::id).toList();
    List<Claim> claims = tables.claims(claim -> ids.contains(claim.id().owner()));
    db.scheduler.note(() -> "commits the mark of " + ids);
    tx.commit(
        true,
        () -> {
          ended.forEach(owner -> tables.owners.put(owner.id(), owner));
          spent.forEach(terms -> tables.promises.put(terms.id(), terms));
          claims.forEach(
              claim -> tables.claims.put(claim.id(), Tables.dueAt(claim, Instant.EPOCH)));
          for (RequestRecord open : List.copyOf(tables.openRequests.all())) {
            if (ids.contains(open.owner())) {
              tables.openRequests.put(open.id(), null);
              tables.doneRequests.put(
                  open.id(),
                  new RequestRecord(open.id(), open.fingerprint(), open.results(), null));
            }
          }
        });
    claims.forEach(claim -> db.onChange.accept(claim.id().item().key()));
  }

  @Override
  public void close() {
    tx.end();
  }
}
