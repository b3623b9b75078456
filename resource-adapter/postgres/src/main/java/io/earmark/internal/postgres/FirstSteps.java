package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Pipeline.array;

import io.earmark.Claimant;
import io.earmark.internal.escrow.Hold;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Changes;
import io.earmark.internal.store.Claim;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;

/**
 * The branches that a batch begins, if they have nothing but plain holds. Most do, and one narrow
 * insert is cheaper than the two general upserts.
 */
final class FirstSteps {

  private static final String INSERT =
      """
      with begun as (
        insert into earmark.owner (id, state, xid, steps, has_ids, heuristic, deadline, due)
        select id, 'active', xid, 1, has_ids, false, deadline, deadline
        from unnest(?::uuid[], ?::text[], ?::boolean[], ?::timestamptz[]) o (id, xid, has_ids, deadline))
      insert into earmark.claim (owner, column_id, key, net, held, incoming, request_id, due)
      select owner, column_id, key, net, greatest(-net, 0), greatest(net, 0), request_id, due
      from unnest(?::uuid[], ?::integer[], ?::text[], ?::numeric[], ?::text[], ?::timestamptz[])
           c (owner, column_id, key, net, request_id, due)""";

  /** The owners and claims that it leaves to the general statements. */
  final List<Owner> otherOwners = new ArrayList<>();

  final List<Claim> otherClaims = new ArrayList<>();

  private final Map<UUID, Owner> owners = new HashMap<>();
  private final List<Claim> claims = new ArrayList<>();

  FirstSteps(Changes changes) {
    for (Owner owner : changes.owners.values()) {
      if (isPlainAndNew(owner)) {
        owners.put(owner.id(), owner);
      } else {
        otherOwners.add(owner);
      }
    }
    for (Claim claim : changes.claims.values()) {
      (owners.containsKey(claim.id().owner()) && isPlain(claim) ? claims : otherClaims).add(claim);
    }
  }

  private static boolean isPlainAndNew(Owner owner) {
    return owner.traits().startedAt() == null
        && owner.kind() == Claimant.TRANSACTION
        && owner.state() == Owner.State.ACTIVE
        && owner.steps() == 1
        && owner.role() == null
        && owner.sources().isEmpty()
        && owner.traits().versioning() == null;
  }

  private static boolean isPlain(Claim claim) {
    return !claim.pinned() && claim.hold().without(Hold.of(claim.hold().net())).isEmpty();
  }

  void add(Pipeline pipeline) {
    Collection<Owner> begun = owners.values();
    if (!begun.isEmpty()) {
      pipeline.add(
          INSERT,
          array(begun, Owner::id),
          array(begun, Owner::xid),
          array(begun, Owner::hasIds),
          array(begun, Owner::deadline),
          array(claims, claim -> claim.id().owner()),
          array(claims, claim -> claim.id().item().column()),
          array(claims, claim -> claim.id().item().key()),
          array(claims, claim -> claim.hold().net()),
          array(claims, Claim::requestId),
          array(claims, Claim::due));
    }
  }
}
