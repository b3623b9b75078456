package io.earmark.bench;

import io.earmark.change.ChangeSets;
import io.earmark.change.Offer;
import io.earmark.testkit.Postgres;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.atomic.AtomicLong;

/** Accounts to withdraw from, a new one for each round, and their audit. */
final class Bank implements AutoCloseable {

  /** Enough for every customer, so that none is refused. */
  private static final long OPENING_BALANCE = 1000L * Customer.MAX_AMOUNT;

  private static final Duration SETTLE_WAIT = Duration.ofSeconds(30);
  private static final Duration SLACK = Duration.ofMinutes(2);

  private final Site site;
  private final ChangeSets changeSets;
  private final List<Connection> connections = new ArrayList<>();
  private int account;

  /** From the common start to the last commit. */
  record Round(double seconds, int retries, int reconciled) {}

  Bank(Postgres postgres, Narayana narayana) {
    site =
        new Site(
            postgres,
            narayana,
            """
            create table account (id integer primary key, balance bigint not null);
            select * from earmark.add_column('account.balance', min => '0');
            create table plain_account (
              id integer primary key,
              balance bigint not null check (balance >= 0),
              version bigint not null default 0)
            """);
    changeSets =
        site.earmark().changeSets(Offer.of(Offer.table("account").reconcilable("balance")));
  }

  /** Opens a connection for each customer, before any clock runs. */
  void connect(int customers) throws SQLException {
    while (connections.size() < customers) {
      connections.add(site.database().dataSource().getConnection());
    }
  }

  /** Has all these customers withdraw from one new account at once, and audits it. */
  Round serve(Withdrawal way, List<Customer> customers) throws InterruptedException {
    account++;
    site.database()
        .execute(
            "insert into %s (id, balance) values (%s, %s)"
                .formatted(way.table(), account, OPENING_BALANCE));
    AtomicLong began = new AtomicLong();
    AtomicLong elapsed = new AtomicLong();
    CyclicBarrier start = new CyclicBarrier(customers.size(), () -> began.set(System.nanoTime()));
    Queue<Teller.Effort> efforts = new ConcurrentLinkedQueue<>();
    try (Crowd crowd = new Crowd()) {
      for (int i = 0; i < customers.size(); i++) {
        Teller teller = new Teller(connections.get(i), changeSets, account, customers.get(i));
        crowd.add(
            () -> {
              start.await();
              efforts.add(teller.withdraw(way));
              elapsed.accumulateAndGet(System.nanoTime() - began.get(), Math::max);
              return false;
            });
      }
      // An optimistic customer may have only just begun to think again when another commits.
      crowd.await(
          customers.stream()
              .map(customer -> customer.thinking().multipliedBy(2))
              .reduce(SLACK, Duration::plus));
    }
    audit(way, customers.stream().mapToLong(Customer::amount).sum());
    return new Round(
        elapsed.get() / 1e9,
        efforts.stream().mapToInt(Teller.Effort::retries).sum(),
        (int) efforts.stream().filter(Teller.Effort::reconciled).count());
  }

  /** Checks what plain SQL sees in the latest account, once every change has reached it. */
  void audit(Withdrawal way, long withdrawn) throws InterruptedException {
    long deadline = System.nanoTime() + SETTLE_WAIT.toNanos();
    while (site.database()
                .number("select count(*) from earmark.version where terminated_at is null")
            > 0
        && System.nanoTime() - deadline < 0) {
      Thread.sleep(20);
    }
    site.expect(
        withdrawn,
        "cents withdrawn by " + way,
        "select %s - balance from %s where id = %s"
            .formatted(OPENING_BALANCE, way.table(), account));
  }

  void verify() {
    site.verify();
  }

  @Override
  public void close() throws SQLException {
    try (site) {
      for (Connection connection : connections) {
        connection.close();
      }
    }
  }
}
