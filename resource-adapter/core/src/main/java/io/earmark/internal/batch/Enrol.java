package io.earmark.internal.batch;

import static java.util.Objects.requireNonNull;

import io.earmark.LeaseHandle;
import io.earmark.internal.multiversion.Party;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Wanted;
import io.earmark.multiversion.LongTransaction;
import org.jspecify.annotations.Nullable;

/**
 * Begins a multiversion transaction, or changes whose it is or how it ends. The result is its
 * number of steps.
 *
 * @param what which of those
 * @param seat whose it is from now on
 * @param from the lease that a branch takes it over from
 */
public record Enrol(What what, Seat seat, @Nullable LeaseHandle from) implements Command<Integer> {
  /** What to do. */
  public enum What {
    BEGIN,
    WITHHOLD,
    TAKE_OVER,
    /** Rolls a long transaction back, unless it has ended. */
    ROLL_BACK
  }

  @Override
  public void want(Wanted wanted) {
    seat.want(wanted);
    if (from != null) {
      wanted.promises().add(from.id());
    }
  }

  @Override
  public Integer judge(Ledger ledger, Patience patience) {
    if (what == What.ROLL_BACK) {
      return rollBack(ledger);
    }
    Owner owner = seat.owner(ledger);
    Party next =
        switch (what) {
          case WITHHOLD -> seat.party(ledger, owner).in(owner.id(), true);
          case TAKE_OVER -> {
            Seat former = Seat.of(new LongTransaction(seat.party(), requireNonNull(from)));
            yield former.party(ledger, former.owner(ledger)).in(owner.id(), false);
          }
          default -> Party.begin(seat.party(), owner.id());
        };
    seat.record(ledger, owner, next);
    return next.steps();
  }

  private int rollBack(Ledger ledger) {
    LeaseHandle lease = requireNonNull(seat.lease());
    Party party = ledger.state().around().versions().parties().get(seat.party());
    if (Promises.current(ledger, lease).ending() == null
        && party != null
        && party.owner().equals(Promises.open(ledger, lease).id())) {
      Seat.drop(ledger, party.id());
    }
    return 0;
  }
}
