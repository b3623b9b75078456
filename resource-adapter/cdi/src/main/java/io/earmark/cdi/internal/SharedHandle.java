package io.earmark.cdi.internal;

import io.earmark.Caller;
import io.earmark.Earmark;
import io.earmark.Escrow;
import io.earmark.Leases;
import io.earmark.Outcome;
import io.earmark.Promise;
import io.earmark.Quotas;
import io.earmark.Request;
import java.sql.Connection;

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
