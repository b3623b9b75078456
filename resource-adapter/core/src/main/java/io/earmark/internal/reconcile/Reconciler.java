package io.earmark.internal.reconcile;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.change.ChangeSet;
import io.earmark.change.ChangeSets;
import io.earmark.change.Offer;
import io.earmark.change.Reconciliation;
import io.earmark.change.Row;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.engine.Scope;
import io.earmark.internal.engine.Scopes;
import io.earmark.internal.store.OwnRows;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.math.BigDecimal;
import java.sql.Connection;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The API for change sets, in terms of a {@link Scope}. */
public final class Reconciler implements ChangeSets {
  private static final Logger LOG = System.getLogger("io.earmark");

  private final Scopes scopes;
  private final Offer offer;

  /** Each call goes to the scope that is current then. */
  public Reconciler(Scopes scopes, Offer offer) {
    this.scopes = scopes;
    this.offer = offer;
  }

  @Override
  public Optional<Row> read(Connection connection, String table, Object key) {
    return scopes.in(
        scope -> {
          Offered offered = new Offered(offer, scope.engine().catalog());
          OfferedTable found = offered.table(table);
          RowRef row = found.row(Key.from(key));
          OwnRows rows = scope.engine().borrow(connection).rows();
          return rows.find(row.table, row.spelled, found.readable().values(), OwnRows.Lock.NONE)
              .map(stored -> snapshot(scope, found, row, stored));
        });
  }

  private static Row snapshot(Scope scope, OfferedTable table, RowRef row, OwnRows.Found stored) {
    Map<String, @Nullable Object> values = new LinkedHashMap<>();
    table
        .readable()
        .forEach(
            (column, field) -> {
              Object value = stored.values().get(field);
              values.put(
                  column,
                  field.governed() && value instanceof BigDecimal
                      ? governed(scope, new Spot(row, field), value)
                      : value);
            });
    return new Row(table.offer.name(), row.key(), stored.version(), values);
  }

  /** Earmark has no value for a row that only the reader can see, or whose bound is null. */
  private static Object governed(Scope scope, Spot spot, Object stored) {
    try {
      return scope.read(spot.column(), spot.row().key()).value();
    } catch (EarmarkException e) {
      if (e.code() == ErrorCode.UNKNOWN_KEY || e.code() == ErrorCode.NULL_VALUE) {
        return stored;
      }
      throw e;
    }
  }

  @Override
  public Reconciliation submit(Connection connection, ChangeSet changes) {
    requireNonNull(connection, "connection");
    return scopes.in(
        scope -> {
          if (!(scope instanceof Branch branch)) {
            throw new EarmarkException(
                ErrorCode.WRONG_TRANSACTION,
                "A change set with a connection needs a transaction that both are part of.");
          }
          Submission submission = prepare(scope.engine(), changes, true);
          return branch.writing(connection, own -> submission.run(branch, own));
        });
  }

  @Override
  public Reconciliation submit(ChangeSet changes) {
    return scopes.in(
        scope -> {
          Submission submission = prepare(scope.engine(), changes, false);
          return scope.inBranch(branch -> submission.run(branch, null));
        });
  }

  /**
   * Checks all of it, and commits its independent parts before it has anything that they could wait
   * for.
   */
  private Submission prepare(Engine engine, ChangeSet changes, boolean connected) {
    Offered offered = new Offered(offer, engine.catalog());
    List<Submission> parts = new ArrayList<>();
    Plan plan;
    try {
      plan = Planner.plan(offered, changes, "", connected);
      for (ChangeSet part : changes.independent()) {
        Plan its = Planner.plan(offered, part, "independent[" + parts.size() + "].", false);
        parts.add(new Submission(part, its, offered, List.of()));
      }
    } catch (EarmarkException e) {
      if (e.code() != ErrorCode.NOT_OFFERED) {
        throw e;
      }
      plan = new Plan();
      plan.withheld = e;
      parts.clear();
    }
    return new Submission(
        changes, plan, offered, parts.stream().map(part -> commit(engine, part)).toList());
  }

  private static Reconciliation commit(Engine engine, Submission part) {
    try {
      return engine.inBranch(branch -> part.run(branch, null));
    } catch (EarmarkException e) {
      if (e.code() == ErrorCode.OUTCOME_UNKNOWN) {
        throw e;
      }
      return failed(e.code().id(), e);
    } catch (RuntimeException e) {
      return failed("an error in a function", e);
    }
  }

  private static Reconciliation failed(String what, RuntimeException cause) {
    LOG.log(Level.WARNING, "An independent part of a change set failed.", cause);
    return new Reconciliation.Refused(
        Conflicting.of(
                Reconciliation.Conflict.Kind.FAILED,
                "It met " + what + ", which the server has logged.")
            .conflicts,
        List.of());
  }
}
