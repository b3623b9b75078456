package io.earmark.internal.engine;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Request;
import io.earmark.bistate.Answer;
import io.earmark.bistate.BiState;
import io.earmark.bistate.Changed;
import io.earmark.internal.store.ConditionalRows.Sql;
import io.earmark.internal.store.ConditionalRows.Wish;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Statements on bi-state tables, in whatever scope is current.
 *
 * @param scopes finds that scope
 * @param maxWait how long to wait for decisions
 */
public record BiStateCalls(Scopes scopes, Duration maxWait) implements BiState {

  /** Calls that wait for no decision. */
  public BiStateCalls(Scopes scopes) {
    this(scopes, Duration.ZERO);
  }

  @Override
  public Changed execute(String statement, @Nullable Object... values) {
    return write(sql(statement, values), false);
  }

  @Override
  public long executeUnique(String statement, @Nullable Object... values) {
    return write(sql(statement, values), true).least();
  }

  @Override
  public Answer certain(String select, @Nullable Object... values) {
    return query(sql(select, values), Wish.CERTAIN);
  }

  @Override
  public Answer possible(String select, @Nullable Object... values) {
    return query(sql(select, values), Wish.POSSIBLE);
  }

  @Override
  public Answer unique(String select, @Nullable Object... values) {
    return query(sql(select, values), Wish.UNIQUE);
  }

  @Override
  public Answer ranges(String select, @Nullable Object... values) {
    return query(sql(select, values), Wish.RANGES);
  }

  @Override
  public BiState waitingUpTo(Duration wait) {
    if (wait.isNegative() || wait.compareTo(Request.MAX_WAIT) > 0) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST,
          "A wait is from 0 to " + Request.MAX_WAIT.toMinutes() + " minutes, not " + wait + ".");
    }
    return new BiStateCalls(scopes, wait);
  }

  private Changed write(Sql sql, boolean unique) {
    return scopes.in(
        scope -> scope.inBranch(branch -> branch.biState().execute(sql, unique, maxWait)));
  }

  private Answer query(Sql sql, Wish wish) {
    return scopes.in(
        scope ->
            scope instanceof Branch branch
                ? branch.biState().query(sql, wish, maxWait)
                : new Attempts(scope.engine(), maxWait, () -> {})
                    .make(() -> scope.engine().call(at -> at.biState().query(sql, wish, null))));
  }

  /** A lone null arrives as no array at all. */
  private static Sql sql(String text, @Nullable Object @Nullable [] values) {
    return new Sql(
        requireNonNull(text, "statement"),
        new ArrayList<>(Arrays.asList(values == null ? new @Nullable Object[] {null} : values)));
  }
}
