package io.earmark.faults.crash;

import static io.earmark.faults.crash.Books.STOCK;

import io.earmark.Earmark;
import io.earmark.LeaseHandle;
import io.earmark.Promise;
import io.earmark.QuotaHandle;
import io.earmark.Range;
import io.earmark.Reservation;
import io.earmark.Terms;
import java.time.Duration;

/**
 * The load. A buyer picks one of these at random for each order, so a new constant takes part in
 * every crash test. It overrides the steps in which it differs from a plain sale. If it leaves more
 * behind than an order and less stock, it reports that with {@link SellerMain#tell}, for {@link
 * Books} to audit.
 */
enum Operation {
  /** The only one with no request id. */
  PLAIN,
  /** Sent again after its commit. */
  REPEATED,
  /** Has no row, so one database commits it in one phase. Its request id is its record. */
  GIFT,
  /** Commits by a mark, with its row, in the first database alone. */
  MARKED,
  MARKED_FROM_QUOTA {
    @Override
    Promise before(Order order, Earmark earmark, Duration deadline) {
      return FROM_QUOTA.before(order, earmark, deadline);
    }
  },
  /** Rolled back before any vote. */
  ABANDONED,
  /** Rolled back after Earmark has prepared. */
  VETOED,
  FROM_QUOTA {
    @Override
    Promise before(Order order, Earmark earmark, Duration deadline) {
      return earmark.quotas().grant(Terms.lasting(deadline).heldBy("cart"), withOneToSpare(order));
    }
  },
  FROM_LEASE {
    @Override
    Promise before(Order order, Earmark earmark, Duration deadline) {
      Terms terms = Terms.lasting(deadline).heldBy("van");
      return earmark.leases().grant(terms, Reservation.escrow(withOneToSpare(order)));
    }
  },
  /** Also gets a quota, which must outlast every fault. */
  KEEPING_A_QUOTA {
    @Override
    Promise before(Order order, Earmark earmark, Duration deadline) {
      SellerMain.tell("promised " + earmark.quotas().grant(FOR_A_DAY, ONE_KEPT).id());
      return null;
    }
  },
  /** Likewise a lease. */
  KEEPING_A_LEASE {
    @Override
    Promise before(Order order, Earmark earmark, Duration deadline) {
      Reservation one = Reservation.escrow(ONE_KEPT);
      SellerMain.tell("promised " + earmark.leases().grant(FOR_A_DAY, one).id());
      return null;
    }
  };

  private static final Terms FOR_A_DAY = Terms.lasting(Duration.ofDays(1)).heldBy(Books.KEPT);
  private static final Range ONE_KEPT = Range.take(STOCK, Books.KEPT, 1);

  boolean isMarked() {
    return this == MARKED || this == MARKED_FROM_QUOTA;
  }

  /** Before the transaction, on the first database. Returns what the order takes from, or null. */
  Promise before(Order order, Earmark earmark, Duration deadline) {
    return null;
  }

  /** In the transaction, on each database. */
  void during(Order order, Earmark earmark) {
    earmark.submit(order.request()).orThrow();
  }

  /** After the transaction, however it ended, on the first database. */
  void after(Earmark earmark, Promise promise) {
    if (promise instanceof LeaseHandle lease) {
      earmark.leases().release(lease);
    } else if (promise instanceof QuotaHandle quota) {
      earmark.quotas().cancel(quota);
    }
  }

  private static Range withOneToSpare(Order order) {
    return Range.take(STOCK, order.code(), order.quantity() + 1);
  }
}
