package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.prepare;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.Cell;
import io.earmark.Key;
import io.earmark.change.ChangeSet;
import io.earmark.change.ChangeSets;
import io.earmark.change.Offer;
import io.earmark.change.Reconciliation;
import io.earmark.change.Row;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.engine.Scope;
import io.earmark.internal.engine.Scopes;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.internal.reconcile.Reconciler;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/** Accounts in a shop's database, and transactions that submit change sets about them. */
final class Bank {
  static final String BALANCE = "account.balance";

  static final Offer OFFER =
      Offer.of(
          Offer.table("account")
              .readable("credit_limit")
              .writable("name", "opened", "closed")
              .reconcilable("balance", "points")
              .insertable("id", "credit_limit")
              .deletable(),
          Offer.table("rate").readable("percent").reconcilable("price"),
          Offer.table("posting").insertable("account", "amount"));

  /** A global transaction: a branch, and the application's connection. */
  final class Transaction {
    final Branch branch = engine.begin(null, Duration.ofMinutes(2));
    final Connection connection;

    Transaction() {
      try {
        connection = shop.open("select");
      } catch (SQLException e) {
        throw new IllegalStateException(e);
      }
    }

    Reconciliation submit(ChangeSet changes) {
      return sets(branch, offer).submit(connection, changes);
    }

    void commit() {
      prepare(branch);
      endConnection(true);
      assertThat(branch.end(Verb.COMMIT, null)).isEqualTo(Verdict.DONE);
    }

    void rollBack() {
      endConnection(false);
      Shop.rollBack(branch);
    }

    void endConnection(boolean commit) {
      try (connection) {
        if (commit) {
          connection.commit();
        }
      } catch (SQLException e) {
        throw new IllegalStateException(e);
      }
    }
  }

  private final Shop shop;
  private int ids;
  Engine engine;
  Offer offer = OFFER;

  Bank(Shop shop) {
    this.shop = shop;
    this.engine = shop.engine;
    shop.db.execute(
        """
        create table account (
          id integer primary key, name varchar(10) not null, secret text, opened timestamptz, closed boolean,
          balance numeric(12, 2), credit_limit numeric(12, 2) not null default 0, points integer default 0 check (points >= 0));
        create table rate (name text primary key, percent numeric, price numeric(8, 2));
        create table posting (id bigint generated always as identity primary key,
                              account integer not null references account, amount numeric(12, 2));
        insert into account (id, name, balance) values (1, 'Ann', 1000), (2, 'Bob', 100);
        insert into rate values ('base', 5, 100);
        select earmark.add_column('account.balance', min => '-credit_limit')""");
  }

  static ChangeSets sets(Scope scope, Offer offer) {
    return new Reconciler(Scopes.of(scope), offer);
  }

  static Cell balanceOf(int account) {
    return Cell.of(BALANCE, account);
  }

  static BigDecimal number(String text) {
    return new BigDecimal(text);
  }

  /** Each conflict as its kind and place, or each value with a star if it was reconciled. */
  static List<String> words(Reconciliation result) {
    if (result instanceof Reconciliation.Refused refused) {
      return refused.conflicts().stream()
          .map(one -> one.kind() + " " + place(one.table(), one.key(), one.column()))
          .map(String::trim)
          .toList();
    }
    return ((Reconciliation.Accepted) result)
        .values().stream()
            .map(
                one ->
                    place(one.table(), one.key(), one.column())
                        + "="
                        + one.value()
                        + (one.reconciled() ? "*" : ""))
            .toList();
  }

  private static String place(String table, Key key, String column) {
    return Objects.toString(table, "")
        + (key == null ? "" : key.parts())
        + (column == null ? "" : "." + column);
  }

  ChangeSet changes() {
    return ChangeSet.withId("set " + ++ids);
  }

  Transaction begin() {
    return new Transaction();
  }

  Row account(int id) {
    return read("account", id).orElseThrow();
  }

  Optional<Row> read(String table, Object key) {
    try (Connection connection = shop.db.dataSource().getConnection()) {
      return sets(engine, offer).read(connection, table, key);
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Submits in a transaction of its own, which commits even after a refusal. */
  Reconciliation commit(ChangeSet changes) {
    Transaction transaction = begin();
    try {
      return transaction.submit(changes);
    } finally {
      transaction.commit();
    }
  }

  String balance(int account) {
    return engine.read(BALANCE, Key.of(account)).value().toPlainString();
  }

  String column(String name, int account) {
    return shop.db.strings("select %s from account where id = %d".formatted(name, account)).get(0);
  }
}
