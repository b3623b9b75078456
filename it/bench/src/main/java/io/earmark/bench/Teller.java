package io.earmark.bench;

import io.earmark.change.ChangeSet;
import io.earmark.change.ChangeSets;
import io.earmark.change.Reconciliation;
import io.earmark.change.Row;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.UUID;

/** Makes one customer's withdrawal, in any of the ways, on a connection that is in auto-commit. */
record Teller(Connection connection, ChangeSets changeSets, int account, Customer customer) {

  /** What it took to get one withdrawal committed. */
  record Effort(int retries, boolean reconciled) {
    static final Effort NONE = new Effort(0, false);
  }

  private record Seen(long balance, long version) {}

  Effort withdraw(Withdrawal way) throws SQLException, InterruptedException {
    return switch (way) {
      case EARMARK -> byChangeSet();
      case LOCKING -> underLock();
      case OPTIMISTIC -> byVersion(true);
      case OPTIMISTIC_AT_ONCE -> byVersion(false);
      case RELATIVE_UPDATE -> bySubtraction();
    };
  }

  private Effort byChangeSet() throws InterruptedException {
    Row seen = changeSets.read(connection, "account", account).orElseThrow();
    customer.think();
    BigDecimal left = seen.number("balance").subtract(BigDecimal.valueOf(customer.amount()));
    Reconciliation result =
        changeSets.submit(
            ChangeSet.withId(UUID.randomUUID().toString()).update(seen, "balance", left));
    if (result instanceof Reconciliation.Accepted accepted) {
      return new Effort(0, accepted.values().stream().anyMatch(Reconciliation.Value::reconciled));
    }
    throw new RunFailed("A withdrawal was refused: " + result);
  }

  private Effort underLock() throws SQLException, InterruptedException {
    connection.setAutoCommit(false);
    try {
      Seen seen = read(" for update");
      customer.think();
      if (!write(seen)) {
        throw new RunFailed("A locked row has changed.");
      }
      connection.commit();
      return Effort.NONE;
    } finally {
      // After a failure the others would wait for this lock. After a commit it sends nothing.
      connection.rollback();
      connection.setAutoCommit(true);
    }
  }

  /** Each retry means that another customer has finished, so there are fewer than customers. */
  private Effort byVersion(boolean thinksAgain) throws SQLException, InterruptedException {
    for (int retries = 0; ; retries++) {
      Seen seen = read("");
      if (retries == 0 || thinksAgain) {
        customer.think();
      }
      if (write(seen)) {
        return new Effort(retries, false);
      }
    }
  }

  private Effort bySubtraction() throws SQLException, InterruptedException {
    read("");
    customer.think();
    update("balance = balance - ? where id = ?", customer.amount(), account);
    return Effort.NONE;
  }

  private Seen read(String locking) throws SQLException {
    try (PreparedStatement select =
        connection.prepareStatement(
            "select balance, version from plain_account where id = ?" + locking)) {
      select.setInt(1, account);
      try (ResultSet row = select.executeQuery()) {
        if (!row.next()) {
          throw new RunFailed("Account " + account + " is gone.");
        }
        return new Seen(row.getLong(1), row.getLong(2));
      }
    }
  }

  private boolean write(Seen seen) throws SQLException {
    return update(
        "balance = ?, version = version + 1 where id = ? and version = ?",
        seen.balance() - customer.amount(),
        account,
        seen.version());
  }

  private boolean update(String rest, long... parameters) throws SQLException {
    try (PreparedStatement update =
        connection.prepareStatement("update plain_account set " + rest)) {
      for (int i = 0; i < parameters.length; i++) {
        update.setLong(i + 1, parameters[i]);
      }
      return update.executeUpdate() == 1;
    }
  }
}
