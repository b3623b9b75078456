package io.earmark.cdi.internal;

import io.earmark.Caller;
import io.earmark.Cell;
import io.earmark.Earmark;
import io.earmark.Escrow;
import io.earmark.Leases;
import io.earmark.Outcome;
import io.earmark.Promise;
import io.earmark.Quotas;
import io.earmark.Request;
import io.earmark.Savepoint;
import io.earmark.bistate.BiState;
import io.earmark.change.ChangeSets;
import io.earmark.change.Offer;
import io.earmark.multiversion.LongTransactions;
import io.earmark.multiversion.VersionedTable;
import java.math.BigDecimal;
import java.sql.Connection;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** A handle that all the beans of an application share, so none of them may close it. */
record SharedHandle(Earmark handle) implements Earmark {

  @Override
  public Escrow escrow(String column) {
    return handle.escrow(column);
  }

  @Override
  public Outcome submit(Request request) {
    return handle.submit(request);
  }

  @Override
  public List<CompletableFuture<Outcome>> commitAll(List<Request> requests) {
    return handle.commitAll(requests);
  }

  @Override
  public List<BigDecimal> pin(List<Cell> items) {
    return handle.pin(items);
  }

  @Override
  public Savepoint savepoint() {
    return handle.savepoint();
  }

  @Override
  public Savepoint savepoint(Connection connection) {
    return handle.savepoint(connection);
  }

  @Override
  public <T> T independently(Function<Earmark, T> part) {
    return handle.independently(part);
  }

  @Override
  public ChangeSets changeSets(Offer offer) {
    return handle.changeSets(offer);
  }

  @Override
  public VersionedTable multiversion(String table) {
    return handle.multiversion(table);
  }

  @Override
  public BiState biState() {
    return handle.biState();
  }

  @Override
  public LongTransactions longTransactions() {
    return handle.longTransactions();
  }

  @Override
  public UUID withholdTermination() {
    return handle.withholdTermination();
  }

  @Override
  public boolean terminate(UUID transaction) {
    return handle.terminate(transaction);
  }

  @Override
  public List<String> roles() {
    return handle.roles();
  }

  @Override
  public Quotas quotas() {
    return handle.quotas();
  }

  @Override
  public Leases leases() {
    return handle.leases();
  }

  @Override
  public void use(Promise promise) {
    handle.use(promise);
  }

  @Override
  public void assume(String role) {
    handle.assume(role);
  }

  @Override
  public Earmark onBehalfOf(Caller caller) {
    return handle.onBehalfOf(caller);
  }

  @Override
  public void bind(Connection connection) {
    handle.bind(connection);
  }

  @Override
  public void close() {
    // The producer closes the real handle when the application stops.
  }
}
