package io.earmark.internal.engine;

import io.earmark.Caller;
import io.earmark.Cell;
import io.earmark.Key;
import io.earmark.Leases;
import io.earmark.Numbers;
import io.earmark.Outcome;
import io.earmark.Promise;
import io.earmark.Quotas;
import io.earmark.Request;
import io.earmark.Savepoint;
import io.earmark.change.Formula;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.sql.Connection;
import java.util.List;
import java.util.UUID;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Where a call's work belongs: to a {@link Branch}, or to the {@link Engine}, which commits it. */
public interface Scope {

  /** As {@link io.earmark.Earmark#submit}. */
  Outcome submit(Request request);

  /** As {@link io.earmark.Escrow#read}. */
  Numbers read(String column, Key key);

  /** As {@link io.earmark.Earmark#pin}. */
  List<BigDecimal> pin(List<Cell> cells);

  /** As {@link io.earmark.Earmark#savepoint}. */
  Savepoint savepoint(@Nullable Connection connection);

  /** As {@link io.earmark.Earmark#withholdTermination}. */
  UUID withholdTermination();

  /** The engine that it belongs to. */
  Engine engine();

  /** Does work of several steps in this branch or, outside one, in a branch of its own. */
  <T> T inBranch(Function<Branch, T> work);

  /** As {@link io.earmark.Escrow#multiply}. */
  default BigDecimal multiply(Cell cell, BigDecimal factor, RoundingMode rounding) {
    return inBranch(branch -> Multiplication.run(branch, cell, Formula.times(factor, rounding)));
  }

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
