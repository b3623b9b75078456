package io.earmark.simulator.store;

import io.earmark.internal.store.CommitMark;
import io.earmark.internal.store.OwnConnection;
import java.lang.reflect.Proxy;
import java.sql.Connection;

/** An application's transaction at READ COMMITTED, which has written its order. */
public interface Marker extends AutoCloseable {

  /** As the store's own connection would. An error ends the transaction. */
  CommitMark.Result mark(CommitMark mark);

  void commit();

  @Override
  void close();

  /** A connection that the simulated store can borrow, and that serves only to write the mark. */
  default Connection connection() {
    return (Connection)
        Proxy.newProxyInstance(
            Marker.class.getClassLoader(),
            new Class<?>[] {Connection.class, OwnConnection.class},
            (proxy, method, arguments) ->
                switch (method.getName()) {
                  case "mark" -> mark((CommitMark) arguments[0]);
                  case "identity" -> "simulated";
                  default -> throw SimulatedStore.notSimulated();
                });
  }
}
