package io.earmark.internal.engine;

import io.earmark.Caller;
import io.earmark.Key;
import io.earmark.Leases;
import io.earmark.Numbers;
import io.earmark.Outcome;
import io.earmark.Promise;
import io.earmark.Quotas;
import io.earmark.Request;
import java.sql.Connection;

/** Where a call's work belongs: to a {@link Branch}, or to the {@link Engine}, which commits it. */
public interface Scope {

  /** As {@link io.earmark.Earmark#submit}. */
  Outcome submit(Request request);

  /** As {@link io.earmark.Escrow#read}. */
  Numbers read(String column, Key key);

  /** As {@link io.earmark.Earmark#bind}. */
  void bind(Connection connection);

  /** As {@link io.earmark.Earmark#use}. */
  void use(Promise promise);

  /** As {@link io.earmark.Earmark#assume}. */
  void assume(String role, Caller caller);

  /** Where this caller's quotas and leases are dealt with. */
  Desk desk(Caller caller);

  /** As {@link io.earmark.Earmark#quotas}, for this caller. */
  default Quotas quotas(Caller caller) {
    return new QuotaCalls(desk(caller));
  }

  /** As {@link io.earmark.Earmark#leases}, for this caller. */
  default Leases leases(Caller caller) {
    return new LeaseCalls(desk(caller));
  }
}
