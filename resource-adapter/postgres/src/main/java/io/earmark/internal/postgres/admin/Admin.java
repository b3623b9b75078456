package io.earmark.internal.postgres.admin;

import io.earmark.internal.config.Settings;
import io.earmark.internal.postgres.PostgresStore;
import io.earmark.internal.store.Store;
import java.util.List;
import javax.sql.DataSource;

/** An operator's connection to a database. For one thread. */
public final class Admin implements AutoCloseable {

  private final Sql sql;
  private final Store store;

  private Admin(DataSource source) {
    this.sql = new Sql(source);
    this.store = new PostgresStore(() -> source, Settings.DEFAULT);
  }

  /** Connects, whatever schema the database has. */
  public static Admin connect(DataSource source) {
    return new Admin(source);
  }

  /** The schema's version and settings. */
  public Installation installation() {
    return new Installation(sql);
  }

  /** The governed columns. */
  public Columns columns() {
    return new Columns(sql, store);
  }

  /** The items of governed columns. */
  public Items items() {
    return new Items(sql);
  }

  /** The tables that have guards. */
  public Tables tables() {
    return new Tables(sql, store);
  }

  /** The multiversion tables. */
  public VersionedTables versionedTables() {
    return new VersionedTables(sql);
  }

  /** The bi-state tables. */
  public BiStateTables biStateTables() {
    return new BiStateTables(sql);
  }

  /** The constraints that are declared on bi-state tables. */
  public DeclaredConstraints constraints() {
    return new DeclaredConstraints(sql);
  }

  /** The quotas and leases. */
  public Promises promises() {
    return new Promises(sql);
  }

  /** The reservations of leases, and the ranges of quotas. */
  public Reservations reservations() {
    return new Reservations(sql);
  }

  /** The policies. */
  public Policies policies() {
    return new Policies(sql);
  }

  /** The programs of mobile transactions. */
  public Programs programs() {
    return new Programs(sql);
  }

  /** The devices that have reached a gateway. */
  public Devices devices() {
    return new Devices(sql);
  }

  /** The transaction roles. */
  public Roles roles() {
    return new Roles(sql);
  }

  /** The database roles that run and observe. */
  public Access access() {
    return new Access(sql);
  }

  /** The name of the database user that is connected. */
  public String user() {
    return sql.reading(() -> sql.one("select session_user", row -> row.getString(1)));
  }

  /** The committed changes. */
  public History history() {
    return new History(sql, columns(), items());
  }

  /** The events and their subscriptions. */
  public Outbox outbox() {
    return new Outbox(sql);
  }

  /** The transactions. */
  public Branches branches() {
    return new Branches(sql);
  }

  /** Checks all that Earmark has promised, as of one moment. It changes and blocks nothing. */
  public Findings verify() {
    return sql.reading(
        () -> {
          Findings findings = new Findings();
          List<GovernedColumn> columns = columns().all();
          List<Tables.Entry> tables = tables().all();
          new AccessCheck(sql, findings).run();
          new GuardCheck(sql, findings).run(columns, tables);
          new SumCheck(sql, findings).run();
          new RowCheck(sql, findings).run(columns);
          new PromiseCheck(sql, findings).run();
          new ReservationCheck(sql, findings).run(tables);
          new ProgressCheck(sql, findings).run();
          new VersionedTableCheck(sql, findings).run(versionedTables().all());
          new MultiversionCheck(sql, findings).run();
          new VersionedTableCheck(sql, findings).run(biStateTables().all());
          new BiStateCheck(sql, findings).run();
          new NameCheck(sql, findings).run();
          return findings;
        });
  }

  @Override
  public void close() {
    sql.close();
  }
}
