package io.earmark.bench;

import io.earmark.testkit.Database;
import java.io.IOException;
import java.sql.SQLException;
import javax.transaction.xa.XAResource;

/** The ceiling under XA: each client has a product of its own, and commits in two phases. */
final class NoContentionXa implements Contender {

  private final Database database;
  private final Workload workload;
  private final Narayana narayana;

  NoContentionXa(Database database, Workload workload) throws Exception {
    this.database = database;
    this.workload = workload;
    this.narayana = Narayana.start();
  }

  @Override
  public Client connect(int client) throws SQLException {
    Till till = new Till(database);
    XAResource idle = new IdleResource();
    Order steps =
        () -> {
          till.take(client);
          workload.doWork();
          till.record(client);
        };
    return new Client(till, narayana.inTransaction(steps, till.xaResource(), idle));
  }

  @Override
  public void close() throws IOException {
    narayana.close();
  }
}
