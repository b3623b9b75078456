package io.earmark.connector.internal;

import io.earmark.Earmark;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.engine.Scope;
import io.earmark.internal.store.Store;
import java.util.concurrent.Executor;
import java.util.function.Function;
import javax.transaction.xa.Xid;

/** The adapter's XA code on a store of any kind. */
public final class SimulatedAdapter {
  private final ManagedDatabase database;

  public SimulatedAdapter(Store store, Settings settings, Executor threads) {
    database =
        new ManagedDatabase(
            Engine.start(store, settings, threads),
            new Inflow(null, threads, null, settings.requestTimeout()),
            new Databases(settings, threads, null));
  }

  public PooledConnection connect() {
    return new PooledConnection(database);
  }

  /** A handle whose calls all belong to one branch. */
  public static Earmark handleOn(Branch branch) {
    return new ScopedEarmark() {
      @Override
      <T> T inScope(Function<Scope, T> call) {
        return call.apply(branch);
      }

      @Override
      public void close() {}
    };
  }

  public Engine engine() {
    return database.engine();
  }

  /** The xid that the store knows by this name. */
  public static Xid xid(String name) {
    return BranchXid.parse(name);
  }

  public void stop() {
    database.close();
  }
}
