package io.earmark.connector;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.Cell;
import io.earmark.Change;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.LeaseHandle;
import io.earmark.Promise;
import io.earmark.QuotaHandle;
import io.earmark.Range;
import io.earmark.RefusedException;
import io.earmark.Request;
import io.earmark.Reservation;
import io.earmark.Savepoint;
import java.math.BigDecimal;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import javax.transaction.xa.XAException;
import javax.transaction.xa.Xid;

/** Plays with holds, quotas, escrow reservations and the role that prevails. */
final class StockPlayer extends Player {
  static final int BINS = 3;
  private static final String BIN = "bin.n";

  /** What is left of a promise on one bin, at least. */
  private static final class Promised {
    final Promise handle;
    final int bin;
    int take;
    int add;

    Promised(Promise handle, int bin, int take, int add) {
      this.handle = handle;
      this.bin = bin;
      this.take = take;
      this.add = add;
    }

    int room(int change) {
      return change < 0 ? take : add;
    }

    void spend(int change) {
      take = Math.max(0, take + Math.min(change, 0));
      add = Math.max(0, add - Math.max(change, 0));
    }
  }

  private record InDoubt(Xid xid, int bin, int change, Promised promised) {}

  private final List<Promised> promises = new ArrayList<>();
  private final Deque<InDoubt> inDoubt = new ArrayDeque<>();

  StockPlayer(Seat seat) {
    super(seat);
  }

  @Override
  void move() throws SQLException, XAException {
    int bin = dice.nextInt(BINS);
    int roll = dice.nextInt(20);
    if (inDoubt.size() > dice.nextInt(3)) {
      decide(inDoubt.remove());
    } else if (roll < 3) {
      int change = dice.nextInt(31) - 15;
      game.books.addAndGet(
          bin, (long) change * plain("update bin set n = n + " + change + " where id = " + bin));
    } else if (roll < 6) {
      transact(bin, roll == 3 ? change(25) : change(8), null, roll == 3);
    } else if (roll < 10 || promises.isEmpty()) {
      obtain(bin);
    } else if (roll < 16) {
      Promised promised = pick(promises);
      transact(promised.bin, change(5), promised, false);
    } else {
      manage(pick(promises));
    }
  }

  private int change(int most) {
    return (1 + dice.nextInt(most)) * (dice.nextBoolean() ? 1 : -1);
  }

  private void obtain(int bin) {
    int take = 1 + dice.nextInt(9);
    int add = dice.nextInt(9);
    Range range = Range.of(BIN, bin, take, add);
    Promise handle =
        dice.nextBoolean()
            ? earmark.quotas().grant(terms(), range)
            : earmark.leases().grant(terms(), Reservation.escrow(range));
    promises.add(new Promised(handle, bin, take, add));
    if (handle instanceof LeaseHandle lease) {
      game.leases.add(lease);
    }
  }

  private void transact(int bin, int change, Promised promised, boolean owner) throws XAException {
    Request request =
        Request.of(change < 0 ? Change.take(BIN, bin, -change) : Change.add(BIN, bin, change));
    boolean covered = promised != null && Math.abs(change) <= promised.room(change);
    Xid xid = begin();
    try {
      if (owner) {
        earmark.assume("owner");
      } else if (promised != null) {
        earmark.use(promised.handle);
      } else if (dice.nextInt(4) == 0) {
        earmark.quotas().begin(Range.of(BIN, bin, 8, 8));
      }
      if (dice.nextInt(3) == 0) {
        Savepoint detour = earmark.savepoint();
        earmark.submit(
            Request.of(Change.by(Cell.of(BIN, bin), BigDecimal.valueOf(change(12))).orElseThrow()));
        detour.rollback();
      }
      earmark.submit(request).orThrow();
    } catch (RefusedException refused) {
      rollBack(xid);
      if (covered || (promised != null && refused.code() == ErrorCode.ENDED)) {
        assertEnded(promised.handle, refused);
        promises.remove(promised);
      }
      throw refused;
    } catch (EarmarkException doomed) {
      rollBack(xid);
      assertThat(doomed).hasMessageFindingMatch("preempted by|revoked by|expired at");
      return;
    }
    if (covered) {
      game.seen.add("kept escrow");
    }
    vote(new InDoubt(xid, bin, change, promised));
  }

  private void vote(InDoubt branch) throws XAException {
    if (dice.nextInt(5) == 0) {
      rollBack(branch.xid());
    } else if (prepare(branch.xid())) {
      inDoubt.add(branch);
      promises.remove(branch.promised());
    }
  }

  private void decide(InDoubt branch) throws XAException {
    boolean commit = dice.nextInt(4) > 0;
    Promised promised = branch.promised();
    if (commit) {
      xa.commit(branch.xid(), false);
      game.books.addAndGet(branch.bin(), branch.change());
    } else {
      xa.rollback(branch.xid());
    }
    if (promised != null && (!commit || promised.handle instanceof LeaseHandle)) {
      promised.spend(commit ? branch.change() : 0);
      promises.add(promised);
    }
  }

  private void manage(Promised promised) {
    int roll = dice.nextInt(5);
    int amount = 1 + dice.nextInt(5);
    if (roll < 2) {
      promises.remove(promised);
      end(promised);
    } else if (promised.handle instanceof QuotaHandle quota) {
      earmark.quotas().extend(quota, terms().duration());
      earmark.quotas().resize(quota, Range.take(BIN, promised.bin, amount));
      promised.take = amount;
      promised.add = 0;
    } else if (roll == 2) {
      LeaseHandle lease = (LeaseHandle) promised.handle;
      earmark.leases().renew(lease, terms().duration());
      earmark.leases().reserve(lease, Reservation.escrow(BIN, promised.bin, amount));
      promised.take += amount;
    } else if (roll == 3) {
      Promised heir = new Promised(earmark.leases().grant(terms()), promised.bin, 0, 0);
      promises.add(heir);
      earmark
          .leases()
          .handOver(
              (LeaseHandle) promised.handle,
              (LeaseHandle) heir.handle,
              Range.take(BIN, heir.bin, amount),
              null);
      promised.spend(-amount);
      heir.take = amount;
    } else {
      earmark
          .leases()
          .reservations((LeaseHandle) promised.handle)
          .forEach(one -> earmark.leases().cancel(one.id()));
      promised.take = 0;
      promised.add = 0;
    }
  }

  private void end(Promised promised) {
    if (promised.handle instanceof QuotaHandle quota) {
      earmark.quotas().cancel(quota);
    } else {
      earmark.leases().release((LeaseHandle) promised.handle);
    }
  }

  @Override
  void leave() throws XAException {
    while (!inDoubt.isEmpty()) {
      decide(inDoubt.remove());
    }
    promises.forEach(this::end);
  }
}
