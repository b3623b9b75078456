package io.earmark.simulator.world;

import io.earmark.Change;
import io.earmark.Outcome;
import io.earmark.QuotaHandle;
import io.earmark.Request;
import io.earmark.simulator.audit.Guarantee;
import io.earmark.simulator.audit.Pledge;
import java.util.function.Function;

/** One transaction's use of a quota or lease, and what it is entitled to. */
final class Use {
  final Pledge pledge;
  private final World world;
  private final Wallet.Card card;
  private long spent;

  Use(World world, Wallet.Card card) {
    this.world = world;
    this.card = card;
    this.pledge = card.pledge;
    if (card.users++ > 0 && card.promise instanceof QuotaHandle) {
      pledge.doubt();
    }
  }

  Request request() {
    return Request.of(Change.take(Orders.STOCK, pledge.key, world.dice.between(1, 3)))
        .using(card.promise);
  }

  /** Before any request of the transaction, since each take of the item may draw on the pledge. */
  void beforeSending(Request request) {
    for (Change change : request.changes()) {
      if (change.kind() != Change.Kind.ADD && Orders.key(change).equals(pledge.key)) {
        spent += change.amount().longValue();
        pledge.spend(change.amount().longValue());
      }
    }
  }

  /** Sends the first request, which cannot be refused if the pledge covers it. */
  Outcome send(Request request, Function<Request, Outcome> submit) {
    boolean hadEnded = pledge.hasEnded();
    beforeSending(request);
    long overdrafts = pledge.overdrafts();
    boolean covered = pledge.spend(0);
    Outcome outcome = submit.apply(request);
    if (outcome instanceof Outcome.Refused refused) {
      if (covered && overdrafts == pledge.overdrafts()) {
        pledge.denied(refused.reason());
      }
    } else {
      world.count("takes from a quota or lease");
      world.auditor.check(
          !hadEnded, Guarantee.CLAIMS_END, () -> pledge.name + " was used after its end.");
    }
    return outcome;
  }

  /** The transaction is about to vote, which may use a quota up. */
  void beforeCommit() {
    if (card.promise instanceof QuotaHandle) {
      pledge.doubt();
    }
  }

  /** Nothing of the transaction is open any more, and it has not committed. */
  void undone() {
    pledge.spend(-spent);
    card.users--;
  }
}
