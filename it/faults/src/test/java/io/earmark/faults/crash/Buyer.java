package io.earmark.faults.crash;

import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Outcome;
import io.earmark.Promise;
import io.earmark.RefusedException;
import io.earmark.faults.Narayana;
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

/**
 * One thread of a seller. Each order but a gift or a marked one takes the same goods from every
 * database.
 */
final class Buyer {

  private static final Logger LOG = System.getLogger("seller");

  private final SellerMain seller;
  private final TransactionManager transactions;
  private final Earmark first;
  private final String name;
  private final SplittableRandom random;
  private XAConnection connection;
  private Promise promise;

  Buyer(SellerMain seller, String name, SplittableRandom random) {
    this.seller = seller;
    this.transactions = Narayana.transactions();
    this.first = seller.earmarks.get(0);
    this.name = name;
    this.random = random;
  }

  void buyForEver() throws Exception {
    transactions.setTransactionTimeout((int) seller.deadline.toSeconds());
    for (long n = 1; ; n++) {
      seller.takeTill();
      Order order = Order.random(name + "-" + n, random);
      String outcome = place(order);
      SellerMain.tell(outcome + " " + order.id());
      followUp(order, outcome);
      Thread.sleep(random.nextInt(20));
      seller.leaveTill();
    }
  }

  /** What the customer is told: sold, unsold or unknown. */
  private String place(Order order) throws Exception {
    promise = null;
    try {
      promise = order.operation().before(order, first, seller.deadline);
      transactions.begin();
      seller.follow(order);
      fill(order);
    } catch (EarmarkException | SQLException | RollbackException | IllegalStateException e) {
      if (transactions.getTransaction() != null) {
        rollBack(order);
      }
      return e instanceof RefusedException ? "unsold" : failed(order, "unsold", e);
    }
    if (order.operation() == Operation.ABANDONED) {
      rollBack(order);
      return "unsold";
    }
    try {
      transactions.commit();
      return "sold";
    } catch (RollbackException e) {
      return failed(order, "unsold", e);
    } catch (HeuristicMixedException
        | HeuristicRollbackException
        | SystemException
        | IllegalStateException e) {
      return failed(order, "unknown", e);
    }
  }

  /** Narayana prepares and commits in the order of enlistment, so that varies. */
  private void fill(Order order) throws Exception {
    if (order.operation() == Operation.GIFT) {
      takeFromFirst(order);
      return;
    }
    if (order.operation().isMarked()) {
      takeFromFirst(order);
      write(order);
      seller.course().beforeMark();
      return;
    }
    boolean rowFirst = random.nextBoolean();
    if (rowFirst) {
      write(order);
    }
    takeFromFirst(order);
    for (Earmark other : seller.earmarks.subList(1, seller.earmarks.size())) {
      order.operation().during(order, other);
    }
    if (!rowFirst) {
      write(order);
    }
    if (order.operation() == Operation.VETOED) {
      transactions.getTransaction().enlistResource(new Veto());
    }
  }

  private void takeFromFirst(Order order) {
    Earmark earmark = order.operation().isMarked() ? seller.marking : first;
    if (promise != null) {
      earmark.use(promise);
    }
    try {
      order.operation().during(order, earmark);
    } catch (RefusedException e) {
      if (promise != null && e.code() == ErrorCode.NOT_ENOUGH) {
        SellerMain.tell("wrong " + order.id() + " was refused what had been promised: " + e);
      }
      throw e;
    }
  }

  private void write(Order order) throws Exception {
    if (connection == null) {
      connection = seller.orders.getXAConnection();
    }
    Connection handle = connection.getConnection();
    // If the reaper ends the transaction just now, the insert must not commit by itself.
    handle.setAutoCommit(false);
    Watched resource = new Watched(Watched.ORDERS, connection.getXAResource(), seller.course());
    if (!transactions.getTransaction().enlistResource(resource)) {
      throw new SQLException("Narayana did not enlist the connection.");
    }
    SellerMain.ENLISTED.set(handle);
    try (PreparedStatement insert = handle.prepareStatement("insert into sale values (?, ?, ?)")) {
      insert.setString(1, order.id());
      insert.setString(2, order.code());
      insert.setInt(3, order.quantity());
      insert.executeUpdate();
    }
  }

  private void followUp(Order order, String outcome) {
    try {
      order.operation().after(first, promise);
      if (order.operation() == Operation.REPEATED
          && outcome.equals("sold")
          && first.submit(order.request()) instanceof Outcome.Granted) {
        SellerMain.tell("wrong " + order.id() + " was granted twice");
      }
    } catch (EarmarkException e) {
      LOG.log(Level.INFO, "After " + order.id() + ": " + e);
    }
  }

  private void rollBack(Order order) {
    try {
      transactions.rollback();
    } catch (SystemException | IllegalStateException e) {
      failed(order, "unsold", e);
    }
  }

  /** Gives up the connection, as a pool would. */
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
