package io.earmark.connector.internal;

import static java.util.Objects.requireNonNull;

import io.earmark.Change;
import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Escrow;
import io.earmark.Key;
import io.earmark.Numbers;
import io.earmark.Outcome;
import io.earmark.Request;
import io.earmark.internal.engine.Scope;
import java.math.BigDecimal;
import java.sql.Connection;
import java.util.function.Function;

/** The API on top of one question: to which scope does a call made now belong? */
abstract class ScopedEarmark implements Earmark {

  /** Makes a call in the scope that is current. */
  abstract <T> T inScope(Function<Scope, T> call);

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
    inScope(
        scope -> {
          scope.bind(connection);
          return scope;
        });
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
