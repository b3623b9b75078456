package io.earmark.simulator.audit;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/**
 * Judges a run by what clients were told and by the committed rows. This package uses nothing of
 * the product, so a wrong rule cannot be wrong here in the same way.
 */
public final class Auditor {
  /** The database's clock, and how many upsets of each kind there have been. */
  public record Moment(long clock, int jumps, int preemptions, int upsets) {}

  public final Records records;
  private final Consumer<Violation> findings;
  private final Map<String, Account> accounts = new TreeMap<>();
  private final List<Deal> deals = new ArrayList<>();
  private final List<Pledge> pledges = new ArrayList<>();
  private final Set<String> saidDone = new TreeSet<>();
  private int jumps;
  private int preemptions;
  private int preempting;
  private int upsets;

  public Auditor(Records records, Consumer<Violation> findings) {
    this.records = records;
    this.findings = findings;
  }

  public void check(boolean holds, Guarantee guarantee, Supplier<String> otherwise) {
    if (!holds) {
      findings.accept(new Violation(guarantee, otherwise.get()));
    }
  }

  public void open(String key, long value, long min, long max) {
    accounts.put(key, new Account(value, min, max));
  }

  Account account(String key) {
    return accounts.get(key);
  }

  public Moment now() {
    Moment moment = new Moment(records.clock(), jumps, preemptions, upsets);
    if (records.lags()) {
      // A batch can still act on the old time, so the jump is not over.
      jumps++;
      upsets++;
    }
    return moment;
  }

  public void clockJumps(Runnable jump) {
    pledges.forEach(pledge -> pledge.clockShows(records.clock()));
    jump.run();
    jumps++;
    upsets++;
  }

  /** Something that may roll back a transaction that has not voted: a crash, or an operator. */
  public void upset() {
    upsets++;
  }

  /** Runs a request that may end other people's claims. */
  public <T> T preempting(Supplier<T> request) {
    preempting++;
    try {
      return request.get();
    } finally {
      preempting--;
      preemptions++;
    }
  }

  boolean mayHavePreempted(Moment since) {
    return preempting > 0 || preemptions != since.preemptions();
  }

  public boolean hasBeenCalmSince(Moment since) {
    return upsets == since.upsets() && !mayHavePreempted(since);
  }

  /** A transaction, named by its xid. */
  public Deal branch(String xid) {
    deals.add(new Deal(this, xid));
    return deals.get(deals.size() - 1);
  }

  /** A call that commits by itself. */
  public Deal call(String requestId) {
    return branch(Books.label(requestId));
  }

  public Pledge pledge(String name, String key, long amount, Moment asked) {
    pledges.add(new Pledge(this, name, key, amount, asked));
    return pledges.get(pledges.size() - 1);
  }

  public void alreadyDone(String requestId) {
    saidDone.add(requestId);
  }

  public void wroteBySql(String key, long delta) {
    account(key).possibly(delta);
    account(key).resolve(delta);
    account(key).base += delta;
  }

  void confirm(String key, long delta) {
    Account account = account(key);
    account.resolve(delta);
    account.certain += delta;
    check(
        account.most() >= account.min && account.least() <= account.max,
        Guarantee.BOUNDS,
        () ->
            "clients were told of commits that leave %s from %d to %d."
                .formatted(key, account.least(), account.most()));
  }

  /**
   * Runs a read, which must show every commit that was confirmed before it, and none that failed.
   */
  public void read(String key, LongSupplier read) {
    Account account = account(key);
    long floor = account.least() + account.allTakes;
    long ceiling = account.most() - account.allAdds;
    long value = read.getAsLong();
    long least = floor - account.allTakes;
    long most = ceiling + account.allAdds;
    check(
        least <= value && value <= most,
        Guarantee.EXACTLY_ONCE,
        () -> "%s was read as %d, but is from %d to %d.".formatted(key, value, least, most));
  }

  /**
   * After each commit: the item must stay within its bounds whichever of its open claims commit,
   * and keep what is pledged.
   */
  public void inspect(String key) {
    Records.Stock stock = records.stock(key);
    long least = stock.stored() + stock.pending();
    long most = least;
    for (Records.Stake stake : stock.stakes()) {
      if (stake.state().equals("COMMITTED")) {
        least += stake.net();
        most += stake.net();
      } else if (stake.state().equals("PREPARED")
          || (stake.state().equals("ACTIVE") && !stake.marked())) {
        least -= stake.held();
        most += stake.incoming();
      }
    }
    Account account = account(key);
    check(
        Math.min(least, stock.stored()) >= account.min
            && Math.max(most, stock.stored()) <= account.max,
        Guarantee.BOUNDS,
        () -> "%s may leave [%d, %d]: %s".formatted(key, account.min, account.max, stock));
    pledges.stream().filter(pledge -> pledge.key.equals(key)).forEach(Pledge::inspect);
  }

  /** Whether every decided change is in the user's row. */
  public boolean isTerminated() {
    return !records.hasInDoubt()
        && accounts.keySet().stream()
            .map(records::stock)
            .allMatch(
                stock ->
                    stock.pending() == 0
                        && stock.stakes().stream()
                            .noneMatch(stake -> stake.state().equals("COMMITTED")));
  }

  /** Once nothing is under way. */
  public void closeBooks() {
    Books books = new Books(this, records.history());
    books.match(deals);
    books.matchTokens(deals, saidDone);
    accounts.forEach(books::balance);
  }
}
