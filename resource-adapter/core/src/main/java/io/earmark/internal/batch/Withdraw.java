package io.earmark.internal.batch;

import io.earmark.LeaseHandle;
import io.earmark.ReservationId;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Share;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.Wanted;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Gives one reservation back. What open transactions have drawn from it stays theirs. The result is
 * false if it had ended.
 *
 * @param id which
 * @param share its item, if it is one of escrow
 */
public record Withdraw(ReservationId id, @Nullable Share share) implements Command<Boolean> {
  @Override
  public Set<ItemId> items() {
    return share == null ? Set.of() : Set.of(share.item());
  }

  /** Marking a reservation of a cell can wait for a holder who is deleting its row. */
  @Override
  public boolean solitary() {
    return share == null;
  }

  @Override
  public void want(Wanted wanted) {
    wanted.promises().add(id.promise());
    wanted.items().addAll(items());
    items().forEach(item -> wanted.claims().add(new Claim.Id(id.promise(), item)));
  }

  @Override
  public Boolean judge(Ledger ledger, Patience patience) {
    LeaseHandle lease = new LeaseHandle(id.promise());
    if (Promises.current(ledger, lease).ending() != null) {
      return false;
    }
    Owner owner = Promises.open(ledger, lease);
    if (share == null) {
      ledger.changes().cancelled.add(id);
      Promises.clear(ledger, owner.id());
    } else {
      Claim claim = ledger.claim(owner.id(), share.item());
      if (claim == null || claim.number() != id.number()) {
        return false;
      }
      Access.forGrant(ledger, Stance.NONE).requireLock(share.item(), share.describe());
      ledger.drop(claim.id());
    }
    ledger.changes().requireFlush();
    return true;
  }
}
