package io.earmark.internal.store;

import io.earmark.Claimant;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.PromiseRecord;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;

/**
 * What a load must go on to read, given what it has found so far.
 *
 * @param snapshot what it has found
 */
public record Leads(Snapshot snapshot) {
  /**
   * The owners that have yet to be tried: of claims and request ids, and those that owners lead to.
   */
  public Set<UUID> mentioned(Set<UUID> tried) {
    Set<UUID> ids = new HashSet<>();
    snapshot.claims().keySet().forEach(claim -> ids.add(claim.owner()));
    snapshot.requests().values().stream()
        .map(RequestRecord::owner)
        .filter(Objects::nonNull)
        .forEach(ids::add);
    snapshot.owners().values().forEach(owner -> ids.addAll(owner.sources()));
    snapshot.promises().values().stream()
        .filter(promise -> promise.ending() == null)
        .map(PromiseRecord::usedBy)
        .filter(Objects::nonNull)
        .forEach(ids::add);
    Stream.concat(
            snapshot.around().rowClaims().values().stream(),
            snapshot.around().surveys().values().stream().map(Survey::rowClaims))
        .flatMap(List::stream)
        .forEach(claim -> ids.add(claim.id().promise()));
    ids.addAll(snapshot.around().versions().lapsed());
    ids.removeAll(tried);
    return ids;
  }

  /**
   * The claims to read again. A claim changes under its owner's lock, and can do so without its
   * item's: by a draw, or by a return to a savepoint. So one that was read before that lock is
   * stale.
   */
  public Set<Claim.Id> staleClaims(Set<UUID> lockedFirst, Set<Claim.Id> readFirst) {
    Set<Claim.Id> stale = new HashSet<>();
    for (Map.Entry<Claim.Id, Claim> entry : snapshot.claims().entrySet()) {
      Claim.Id claim = entry.getKey();
      Owner owner = snapshot.owners().get(claim.owner());
      if (owner == null
          || (owner.kind() == Claimant.TRANSACTION
              && owner.sources().isEmpty()
              && entry.getValue().marked())) {
        continue;
      }
      if (!lockedFirst.contains(owner.id())) {
        stale.add(claim);
      }
      for (UUID source : owner.sources()) {
        Claim.Id origin = new Claim.Id(source, claim.item());
        if (!lockedFirst.contains(source) || !readFirst.contains(origin)) {
          stale.add(origin);
        }
      }
    }
    return stale;
  }
}
