package io.earmark.internal.batch;

import io.earmark.LeaseHandle;
import io.earmark.Promise;
import io.earmark.Standing;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.PromiseRecord;
import io.earmark.internal.store.Wanted;
import org.jspecify.annotations.Nullable;

/**
 * Ends a quota or lease. It needs only that one's own row, and a repeat says how it ended.
 *
 * @param promise which
 * @param how in what way
 * @param by who revokes it
 * @param reason why
 */
public record Close(
    Promise promise, Standing.State how, @Nullable String by, @Nullable String reason)
    implements Command<Standing> {
  @Override
  public void want(Wanted wanted) {
    wanted.promises().add(promise.id());
  }

  @Override
  public boolean goesFirst() {
    return true;
  }

  /** Undoing a lease's temporary values runs the user's triggers. */
  @Override
  public boolean solitary() {
    return promise instanceof LeaseHandle;
  }

  @Override
  public Standing judge(Ledger ledger, Patience patience) {
    if (Promises.current(ledger, promise).ending() == null) {
      Owner owner = Promises.open(ledger, promise);
      if (owner.state() == Owner.State.PREPARED) {
        throw new Postponed(
            "transaction "
                + Promises.terms(ledger, owner).usedBy()
                + ", which uses the quota, is prepared and undecided");
      }
      Promises.end(ledger, owner, new PromiseRecord.Ending(how, ledger.now(), by, reason));
    } else if (promise instanceof LeaseHandle) {
      Promises.clear(ledger, promise.id());
    }
    return Promises.current(ledger, promise).standing();
  }
}
