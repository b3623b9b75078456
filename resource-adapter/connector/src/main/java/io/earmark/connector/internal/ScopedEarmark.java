package io.earmark.connector.internal;

import static java.util.Objects.requireNonNull;

import io.earmark.Caller;
import io.earmark.Cell;
import io.earmark.Change;
import io.earmark.Definition;
import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Escrow;
import io.earmark.Key;
import io.earmark.Leases;
import io.earmark.Numbers;
import io.earmark.Outcome;
import io.earmark.Promise;
import io.earmark.Quotas;
import io.earmark.Request;
import io.earmark.Savepoint;
import io.earmark.bistate.BiState;
import io.earmark.change.ChangeSets;
import io.earmark.change.Offer;
import io.earmark.internal.engine.Backstage;
import io.earmark.internal.engine.BiStateCalls;
import io.earmark.internal.engine.Desk;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.engine.LeaseCalls;
import io.earmark.internal.engine.LongCalls;
import io.earmark.internal.engine.QuotaCalls;
import io.earmark.internal.engine.RowCalls;
import io.earmark.internal.engine.Scope;
import io.earmark.internal.reconcile.Reconciler;
import io.earmark.multiversion.LongTransactions;
import io.earmark.multiversion.VersionedTable;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.sql.Connection;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;

/** The API on top of one question: to which scope does a call made now belong? */
abstract class ScopedEarmark implements Earmark, Backstage {

  /** Makes a call in the scope that is current. */
  abstract <T> T inScope(Function<Scope, T> call);

  /** Makes a call on quotas or leases, which stands whatever becomes of the transaction. */
  <T> T inLastingScope(Function<Scope, T> call) {
    return inScope(call);
  }

  /** Has the transaction's persistence contexts take what they still owe. */
  void settle() {
    // Only the application's handle has any.
  }

  /** Runs an independent part, during which this handle may refuse to serve its parent. */
  <T> T aside(Supplier<T> part) {
    return part.get();
  }

  /** Who is calling, on this thread and now. */
  @Override
  public Caller caller() {
    return Caller.ANONYMOUS;
  }

  static EarmarkException closed() {
    return new EarmarkException(
        ErrorCode.CLOSED, "This Earmark handle is closed. Open another from the EarmarkFactory.");
  }

  @Override
  public Escrow escrow(String column) {
    return new ColumnEscrow(requireNonNull(column, "column"));
  }

  @Override
  public Outcome submit(Request request) {
    requireNonNull(request, "request");
    return inScope(scope -> scope.submit(request));
  }

  @Override
  public void bind(Connection connection) {
    requireNonNull(connection, "connection");
    run(scope -> scope.bind(connection));
  }

  @Override
  public void use(Promise promise) {
    requireNonNull(promise, "promise");
    run(scope -> scope.use(promise));
  }

  @Override
  public void assume(String role) {
    requireNonNull(role, "role");
    run(scope -> scope.assume(role, caller()));
  }

  @Override
  public List<CompletableFuture<Outcome>> commitAll(List<Request> requests) {
    return engine().commitAll(List.copyOf(requests));
  }

  @Override
  public List<BigDecimal> pin(List<Cell> items) {
    List<Cell> cells = List.copyOf(items);
    return inScope(scope -> scope.pin(cells));
  }

  @Override
  public Savepoint savepoint() {
    settle();
    return inScope(scope -> scope.savepoint(null));
  }

  @Override
  public Savepoint savepoint(Connection connection) {
    requireNonNull(connection, "connection");
    settle();
    return inScope(scope -> scope.savepoint(connection));
  }

  @Override
  public <T> T independently(Function<Earmark, T> part) {
    requireNonNull(part, "part");
    Engine engine = engine();
    return aside(
        () -> engine.inBranch(branch -> part.apply(new Proxy(new Fixed(branch), caller()))));
  }

  @Override
  public ChangeSets changeSets(Offer offer) {
    return new Reconciler(this::inScope, requireNonNull(offer, "offer"));
  }

  @Override
  public VersionedTable multiversion(String table) {
    return new RowCalls(this::inScope, requireNonNull(table, "table"), null);
  }

  @Override
  public BiState biState() {
    return new BiStateCalls(this::inScope);
  }

  @Override
  public LongTransactions longTransactions() {
    return new LongCalls(this::inScope, this::apart);
  }

  private <T> T apart(Function<Scope, T> call) {
    return call.apply(engine());
  }

  @Override
  public UUID withholdTermination() {
    return inScope(Scope::withholdTermination);
  }

  @Override
  public boolean terminate(UUID transaction) {
    return engine().terminate(requireNonNull(transaction, "transaction"));
  }

  @Override
  public List<String> roles() {
    return engine().roles();
  }

  /** For what is no part of the current transaction, and so should not join it. */
  @Override
  public Engine engine() {
    return inLastingScope(Scope::engine);
  }

  @Override
  public Quotas quotas() {
    return new QuotaCalls(this::atDesk);
  }

  @Override
  public Leases leases() {
    return new LeaseCalls(this::atDesk);
  }

  @Override
  public Earmark onBehalfOf(Caller caller) {
    return new Proxy(this, requireNonNull(caller, "caller"));
  }

  private <T> T atDesk(Function<Desk, T> call) {
    return inLastingScope(scope -> call.apply(scope.desk(caller())));
  }

  private void run(Consumer<Scope> call) {
    inScope(
        scope -> {
          call.accept(scope);
          return scope;
        });
  }

  /** The handle of an independent transaction. */
  private static final class Fixed extends ScopedEarmark {
    private final Scope scope;

    Fixed(Scope scope) {
      this.scope = scope;
    }

    @Override
    <T> T inScope(Function<Scope, T> call) {
      return call.apply(scope);
    }

    @Override
    public void close() {
      // It ends with its transaction.
    }
  }

  /** A handle that speaks for a given caller. */
  private static final class Proxy extends ScopedEarmark {
    private final ScopedEarmark handle;
    private final Caller caller;

    Proxy(ScopedEarmark handle, Caller caller) {
      this.handle = handle;
      this.caller = caller;
    }

    @Override
    <T> T inScope(Function<Scope, T> call) {
      return handle.inScope(call);
    }

    @Override
    <T> T inLastingScope(Function<Scope, T> call) {
      return handle.inLastingScope(call);
    }

    @Override
    public Engine engine() {
      return handle.engine();
    }

    @Override
    void settle() {
      handle.settle();
    }

    @Override
    <T> T aside(Supplier<T> part) {
      return handle.aside(part);
    }

    @Override
    public Caller caller() {
      return caller;
    }

    @Override
    public void close() {
      // The handle belongs to whoever opened it.
    }
  }

  private final class ColumnEscrow implements Escrow {
    private final String column;

    ColumnEscrow(String column) {
      this.column = column;
    }

    @Override
    public String column() {
      return column;
    }

    @Override
    public Definition definition() {
      return engine().definition(column);
    }

    @Override
    public BigDecimal pin(Object key) {
      return ScopedEarmark.this.pin(List.of(Cell.of(column, key))).get(0);
    }

    @Override
    public BigDecimal multiply(Object key, BigDecimal factor, RoundingMode rounding) {
      Cell cell = Cell.of(column, key);
      return inScope(scope -> scope.multiply(cell, factor, rounding));
    }

    @Override
    public Numbers read(Object key) {
      Key whole = Key.from(key);
      return inScope(scope -> scope.read(column, whole));
    }

    @Override
    public Outcome tryTake(Object key, BigDecimal amount) {
      return submit(Request.of(Change.take(column, key, amount)));
    }

    @Override
    public BigDecimal takeUpTo(Object key, BigDecimal limit) {
      return submit(Request.of(Change.takeUpTo(column, key, limit))).orThrow().amounts().get(0);
    }

    @Override
    public Outcome tryAdd(Object key, BigDecimal amount) {
      return submit(Request.of(Change.add(column, key, amount)));
    }
  }
}
