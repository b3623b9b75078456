package io.earmark.internal.postgres;

import io.earmark.internal.postgres.admin.Admin;
import io.earmark.internal.postgres.admin.Fault;
import io.earmark.testkit.Database;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.postgresql.ds.PGSimpleDataSource;

/**
 * A database set up as docs/security.md says, with one table of each kind. No role is a superuser.
 */
final class Office {

  static final String INSTALLER = "shop_install";
  static final String RUNNER = "shop_run";
  static final String OBSERVER = "shop_watch";
  static final String APPLICATION = "shop_app";

  private Office() {}

  static Shop shop() {
    return new Shop("office", Office::furnish);
  }

  /** The roles, the schema, and a governed product.stock. */
  static void install(Database db) {
    for (String role : List.of(INSTALLER, RUNNER, OBSERVER, APPLICATION)) {
      db.execute(
          "do $$ begin create role %s login; exception when duplicate_object then null; end $$"
              .formatted(role));
    }
    db.execute(
        "grant create on database %s to shop_install; grant create on schema public to shop_install"
            .formatted(db.name()));
    Schema.install(as(INSTALLER, db));
    db.execute(
        """
        set role shop_install;
        select earmark.set_access('shop_run', 'run'), earmark.set_access('shop_watch', 'observe');
        create table product (code text primary key, name text, stock integer);
        select earmark.add_column('product.stock', min => '0')""");
  }

  private static void furnish(Database db) {
    install(db);
    db.execute(
        """
        set role shop_install;
        create table seat (id text primary key, buyer text) partition by hash (id);
        create table seat_all partition of seat for values with (modulus 1, remainder 0);
        create table page (id serial primary key, words text, product text references product);
        insert into product values ('A', 'apple', 10), ('B', 'bean', 10);
        insert into seat values ('4A'), ('4B');
        insert into page (words) values ('first');
        select earmark.add_table('seat');
        select earmark.add_multiversion('page');
        grant select, insert, update, delete, truncate on product, seat, page to shop_app""");
  }

  /** A data source that signs on as this role. */
  static PGSimpleDataSource as(String role, Database database) {
    PGSimpleDataSource source = database.dataSource();
    source.setUser(role);
    return source;
  }

  /** A session of this role, in a transaction, that the shop closes. */
  static Connection session(String role, Shop shop) throws SQLException {
    Connection connection = shop.closing(as(role, shop.db).getConnection());
    connection.setAutoCommit(false);
    return connection;
  }

  /** The SQLSTATE that some statements end with, or "done". It rolls them back. */
  static String attempt(Connection session, String sql) throws SQLException {
    try {
      Shop.run(session, sql);
      return "done";
    } catch (SQLException e) {
      return e.getSQLState();
    } finally {
      session.rollback();
    }
  }

  /** What verify finds when the observer runs it. */
  static List<Fault> faults(Database db) {
    try (Admin admin = Admin.connect(as(OBSERVER, db))) {
      return admin.verify().faults();
    }
  }
}
