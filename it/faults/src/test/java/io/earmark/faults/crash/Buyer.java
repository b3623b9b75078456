package io.earmark.faults.crash;

import static io.earmark.faults.crash.Books.STOCK;

import io.earmark.Change;
import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.Outcome;
import io.earmark.Promise;
import io.earmark.Range;
import io.earmark.RefusedException;
import io.earmark.Request;
import io.earmark.Reservation;
import io.earmark.Terms;
import jakarta.transaction.HeuristicMixedException;
import jakarta.transaction.HeuristicRollbackException;
import jakarta.transaction.RollbackException;
import jakarta.transaction.SystemException;
import jakarta.transaction.TransactionManager;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.SplittableRandom;
import javax.sql.XAConnection;
import org.jspecify.annotations.Nullable;

/** One thread of a seller. Each order takes the same goods from every database. */
final class Buyer {

  private static final Logger LOG = System.getLogger("seller");

  private enum Kind {
    PLAIN,
    WITH_ID,
    FROM_QUOTA,
    FROM_LEASE,
    /** Has no row, so one database commits it in one phase. Its request id is its record. */
    GIFT,
    /** Rolled back before any vote. */
    ABANDONED,
    /** Rolled back after Earmark has prepared. */
    VETOED
  }

  private record Order(String id, Kind kind, String code, int quantity) {
    Request request() {
      Request request = Request.of(Change.take(STOCK, code, quantity));
      return kind == Kind.WITH_ID || kind == Kind.GIFT ? request.withId(id) : request;
    }
  }

  private final SellerMain seller;
  private final TransactionManager transactions;
  private final String name;
  private final SplittableRandom random;
  private @Nullable XAConnection connection;

  Buyer(SellerMain seller, String name, SplittableRandom random) {
    this.seller = seller;
    this.transactions = seller.narayana.transactions();
    this.name = name;
    this.random = random;
  }

  void buyForEver() throws Exception {
    transactions.setTransactionTimeout((int) SellerMain.DEADLINE.toSeconds());
    for (long n = 1; ; n++) {
      seller.gate.beginOrder();
      Order order = next(name + "-" + n);
      String outcome = place(order);
      SellerMain.tell(outcome + " " + order.id());
      if (outcome.equals("sold") && order.kind() == Kind.WITH_ID) {
        repeat(order);
      }
      seller.gate.endOrder();
      Thread.sleep(random.nextInt(20));
    }
  }

  private Order next(String id) {
    Kind kind = Kind.values()[random.nextInt(Kind.values().length)];
    return kind == Kind.GIFT
        ? new Order(Books.GIFT + "-" + id, kind, Books.GIFT, 1)
        : new Order(
            id, kind, Books.GOODS.get(random.nextInt(Books.GOODS.size())), random.nextInt(1, 4));
  }

  /** What the customer is told: sold, unsold or unknown. */
  private String place(Order order) throws Exception {
    try {
      Promise promise = promise(order);
      transactions.begin();
      fill(order, promise);
    } catch (EarmarkException | SQLException | RollbackException | IllegalStateException e) {
      if (transactions.getTransaction() != null) {
        rollBack(order);
      }
      return e instanceof RefusedException ? "unsold" : failed(order, "unsold", e);
    }
    if (order.kind() == Kind.ABANDONED) {
      rollBack(order);
      return "unsold";
    }
    try {
      transactions.commit();
      return "sold";
    } catch (RollbackException e) {
      return order.kind() == Kind.VETOED ? "unsold" : failed(order, "unsold", e);
    } catch (HeuristicMixedException
        | HeuristicRollbackException
        | SystemException
        | IllegalStateException e) {
      return failed(order, "unknown", e);
    }
  }

  private @Nullable Promise promise(Order order) {
    Earmark earmark = seller.earmarks.get(0);
    Terms terms = Terms.lasting(SellerMain.DEADLINE).heldBy(name);
    Range range = Range.take(STOCK, order.code(), order.quantity() + 1);
    return switch (order.kind()) {
      case FROM_QUOTA -> earmark.quotas().grant(terms, range);
      case FROM_LEASE -> earmark.leases().grant(terms, Reservation.escrow(range));
      default -> null;
    };
  }

  /** Narayana prepares and commits in the order of enlistment, so that varies. */
  private void fill(Order order, @Nullable Promise promise) throws Exception {
    boolean rowFirst = random.nextBoolean();
    if (rowFirst) {
      write(order);
    }
    if (promise != null) {
      seller.earmarks.get(0).use(promise);
    }
    for (Earmark earmark : seller.earmarks) {
      earmark.submit(order.request()).orThrow();
    }
    if (!rowFirst) {
      write(order);
    }
    if (order.kind() == Kind.VETOED) {
      seller.progress().enlist();
      transactions.getTransaction().enlistResource(new Veto());
    }
  }

  private void write(Order order) throws Exception {
    if (order.kind() == Kind.GIFT) {
      return;
    }
    if (connection == null) {
      connection = seller.orders.getXAConnection();
    }
    Connection handle = connection.getConnection();
    // If the reaper ends the transaction just now, the insert must not commit by itself.
    handle.setAutoCommit(false);
    Watched resource = new Watched(Watched.ORDERS, connection.getXAResource(), seller.progress());
    if (!transactions.getTransaction().enlistResource(resource)) {
      throw new SQLException("Narayana did not enlist the connection.");
    }
    try (PreparedStatement insert = handle.prepareStatement("insert into sale values (?, ?, ?)")) {
      insert.setString(1, order.id());
      insert.setString(2, order.code());
      insert.setInt(3, order.quantity());
      insert.executeUpdate();
    }
  }

  /** A request that is sent again after its commit must never be granted again. */
  private void repeat(Order order) {
    try {
      if (seller.earmarks.get(0).submit(order.request()) instanceof Outcome.Granted) {
        SellerMain.tell("wrong " + order.id() + " was granted twice");
      }
    } catch (EarmarkException e) {
      LOG.log(Level.INFO, "The repeat of " + order.id() + " failed: " + e);
    }
  }

  private void rollBack(Order order) {
    try {
      transactions.rollback();
    } catch (SystemException | IllegalStateException e) {
      failed(order, "unsold", e);
    }
  }

  private String failed(Order order, String outcome, Exception cause) {
    LOG.log(Level.INFO, order + " is " + outcome + ": " + cause);
    XAConnection suspect = connection;
    connection = null;
    if (suspect != null) {
      try {
        suspect.close();
      } catch (SQLException e) {
        LOG.log(Level.DEBUG, "It was broken already.", e);
      }
    }
    return outcome;
  }
}
