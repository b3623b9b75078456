package io.earmark.simulator.store;

import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Sums;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.Version;
import io.earmark.simulator.audit.Records;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** The committed rows as plain numbers and words, for the auditor. */
public record Inspection(SimulatedDatabase db) implements Records {
  @Override
  public long clock() {
    return ChronoUnit.NANOS.between(Instant.EPOCH, db.clock());
  }

  @Override
  public boolean lags() {
    return db.open.stream().anyMatch(tx -> tx.skew != db.skew);
  }

  @Override
  public Stock stock(String key) {
    Tables tables = db.tables;
    ItemId item = SimulatedDatabase.item(key);
    Sums sums = tables.items.get(item) == null ? Sums.ZERO : tables.items.get(item).sums();
    List<Stake> stakes = new ArrayList<>();
    for (Claim claim : tables.claimsOn(item)) {
      Owner owner = tables.owner(claim);
      Hold hold = claim.hold();
      stakes.add(
          new Stake(
              owner == null ? "MISSING" : owner.state().name(),
              claim.marked(),
              hold.net().longValue(),
              hold.held().longValue(),
              hold.incoming().longValue()));
    }
    return new Stock(
        tables.cells.get(item).stored().longValue(),
        sums.pending().longValue(),
        sums.held().longValue(),
        sums.incoming().longValue(),
        stakes);
  }

  @Override
  public long backing(String promise, String key) {
    long units = 0;
    for (Claim claim : db.tables.claimsOn(SimulatedDatabase.item(key))) {
      Owner owner = db.tables.owner(claim);
      if (claim.number() > 0 && promise.contains(owner.id().toString())) {
        units += claim.marked() ? 0 : claim.hold().held().longValue();
      } else if (owner.ended() && owner.state() != Owner.State.COMMITTED) {
        units -=
            claim.draws().stream()
                .filter(draw -> draw.isTake() && promise.contains(draw.source().toString()))
                .mapToLong(draw -> draw.amount().longValue())
                .sum();
      }
    }
    return units;
  }

  @Override
  public List<Posting> history() {
    return db.tables.history.all().stream()
        .map(
            entry -> {
              Version version = entry.version();
              return new Posting(
                  version.owner().toString(),
                  entry.xid(),
                  version.requestId(),
                  version.item().key(),
                  version.delta().longValue());
            })
        .toList();
  }

  @Override
  public List<String> leftovers() {
    return Stream.of(db.tables.owners.all(), db.tables.claims.all(), db.tables.openRequests.all())
        .flatMap(Collection::stream)
        .map(Object::toString)
        .toList();
  }

  @Override
  public boolean hasInDoubt() {
    return !new Reading(db.tables, db.clock(), Set.of()).inDoubt().isEmpty();
  }

  @Override
  public boolean isOpen(String xid) {
    return db.tables.owners.all().stream()
        .anyMatch(owner -> xid.equals(owner.xid()) && !owner.ended());
  }
}
