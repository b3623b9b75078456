package io.earmark.bench;

import io.earmark.testkit.Database;
import java.sql.SQLException;

/** A conditional UPDATE, then the work, in a plain local transaction. */
record RowLock(Database database, Workload workload) implements Contender {

  @Override
  public Client connect(int client) throws SQLException {
    Till till = new Till(database);
    return new Client(
        till,
        () -> {
          till.take(Shop.HOT_PRODUCT);
          workload.doWork();
          till.record(Shop.HOT_PRODUCT);
          till.commit();
        });
  }
}
