package io.earmark.simulator.store;

import io.earmark.internal.row.Extent;
import io.earmark.internal.row.Table;
import io.earmark.internal.store.OwnConnection;
import io.earmark.internal.store.Session;
import io.earmark.internal.store.Store;
import java.sql.Connection;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * The store that a simulated server runs on. {@code StoreContract} and {@code DriftTest} hold it to
 * PostgreSQL's.
 */
public record SimulatedStore(Network network, UnaryOperator<Session> wrapper) implements Store {
  @Override
  public Session open() {
    Network.Wire wire = network.new Wire();
    return wrapper.apply(wire.trip(() -> new SimulatedSession(network.db, wire)));
  }

  @Override
  public OwnConnection borrow(Connection connection) {
    return (OwnConnection) connection;
  }

  @Override
  public Extent.Matching parse(String predicate, List<Object> values, Table table) {
    throw notSimulated();
  }

  static UnsupportedOperationException notSimulated() {
    return new UnsupportedOperationException("The simulated store has escrow only.");
  }
}
