package io.earmark.internal.batch;

import io.earmark.ErrorCode;
import io.earmark.LeaseHandle;
import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Share;
import io.earmark.internal.owner.PromiseRecord;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.Wanted;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Moves part of an escrow reservation to another lease. The item's sums stay as they are.
 *
 * @param from the lease that gives
 * @param to the lease that receives
 * @param part how much
 * @param requestId the caller's id for it
 * @param allowance what the policies allow the receiver
 */
public record HandOver(
    LeaseHandle from,
    LeaseHandle to,
    Share part,
    @Nullable RequestId requestId,
    Allowance allowance)
    implements Command<Boolean> {
  @Override
  public Set<ItemId> items() {
    return Set.of(part.item());
  }

  @Override
  public void want(Wanted wanted) {
    new Basket(List.of(part), List.of()).want(wanted, to.id());
    allowance.want(wanted, List.of(part), List.of());
    wanted.promises().addAll(List.of(from.id(), to.id()));
    wanted.claims().add(new Claim.Id(from.id(), part.item()));
    wanted.inquiry().sized().add(to.id());
    if (requestId != null) {
      wanted.requests().add(requestId.id());
    }
  }

  @Override
  public Boolean judge(Ledger ledger, Patience patience) {
    if (requestId != null && requestId.earlier(ledger, null) != null) {
      return false;
    }
    PromiseRecord giver = Promises.terms(ledger, Promises.open(ledger, from));
    PromiseRecord receiver = Promises.terms(ledger, Promises.open(ledger, to));
    Access.forGrant(ledger, Stance.NONE).require(List.of(part.line(true)));
    requireEnough(ledger.hold(new Claim.Id(from.id(), part.item())));
    Basket.requireRoom(ledger, to.id(), ledger.claim(to.id(), part.item()) == null ? 1 : 0);
    Contest contest = new Contest(ledger, Stance.NONE, patience, List.of(to.id()));
    contest.addRowClaims(part.line(true), true);
    contest.resolve(List.of(), Set.of());
    allowance.requireMove(ledger, giver, receiver, part);
    Basket.grow(ledger, from.id(), part.with(Hold.NONE.without(part.range())));
    Basket.grow(ledger, to.id(), part);
    if (requestId != null) {
      ledger.use(requestId.granted(List.of(), null));
    }
    ledger.changes().requireFlush();
    return true;
  }

  private void requireEnough(Hold had) {
    for (boolean take : List.of(true, false)) {
      if (had.side(take).compareTo(part.range().side(take)) < 0) {
        String reason =
            "Cannot hand over %s to %s on %s: lease %s has %s left."
                .formatted(
                    part.range().side(take).toPlainString(),
                    take ? "take" : "add",
                    part.describe(),
                    from.id(),
                    had.side(take).toPlainString());
        throw Conflicts.refusal(take ? ErrorCode.NOT_ENOUGH : ErrorCode.NO_ROOM, reason, List.of());
      }
    }
  }
}
