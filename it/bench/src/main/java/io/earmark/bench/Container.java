package io.earmark.bench;

import io.earmark.bench.Contender.Order;
import io.earmark.testkit.Lender;
import java.io.IOException;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/**
 * What a server does for an application, on Narayana: a transaction gets a connection from the pool
 * when it first needs one, and keeps it until its end.
 */
final class Container implements AutoCloseable {

  private static final ThreadLocal<@Nullable Till> CURRENT = new ThreadLocal<>();

  final Narayana narayana;

  private final Floor floor;
  private final boolean xa;

  /** A container whose pool is XA, or is not. */
  Container(Floor floor, boolean xa) throws Exception {
    this.xa = xa;
    this.floor = floor;
    this.narayana = Narayana.start();
  }

  /** The order that runs these steps in a transaction of its own. */
  Order inTransaction(Order steps) {
    Order transaction = narayana.inTransaction(steps);
    return () -> {
      try {
        transaction.place();
      } finally {
        Till used = CURRENT.get();
        if (used != null) {
          CURRENT.remove();
          floor.giveBack(used);
        }
      }
    };
  }

  /** The connection of the thread's transaction. */
  Till till() throws Exception {
    Till till = CURRENT.get();
    if (till == null) {
      till = floor.borrow();
      CURRENT.set(till);
      narayana.enlist(xa ? till.xaResource() : new LocalResource(till.connection()));
    }
    return till;
  }

  DataSource dataSource() {
    return Lender.of(() -> till().connection());
  }

  @Override
  public void close() throws IOException {
    narayana.close();
  }
}
