package io.earmark.internal.store;

import io.earmark.bistate.Answer;
import io.earmark.bistate.Changed;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The bi-state tables of a store. Each call is one transaction, never waits for long, and is safe
 * to repeat. A refusal changes nothing.
 */
public interface ConditionalRows {

  /**
   * SQL as the application gave it.
   *
   * @param text the statement
   * @param values one for each placeholder
   */
  record Sql(String text, List<@Nullable Object> values) {}

  /** What a query is to return; see {@link io.earmark.bistate.BiState}. */
  enum Wish {
    CERTAIN,
    POSSIBLE,
    UNIQUE,
    RANGES
  }

  /**
   * A call's place in its branch. One that is done counts as a step.
   *
   * @param branch a branch that the store knows
   * @param before how many steps it has taken
   * @param savepoint how many it had taken at its latest open savepoint, or 0
   * @param call the same in each attempt at this call
   */
  record Turn(UUID branch, int before, int savepoint, UUID call) {}

  /** What came of an attempt. */
  sealed interface Attempt<T> {}

  /**
   * It succeeded.
   *
   * @param result its result
   */
  record Done<T>(T result) implements Attempt<T> {}

  /**
   * Someone who has not voted is in the way, and nothing has changed.
   *
   * @param reason who, as a sentence
   * @param awaited a branch whose vote or end must come first, if one is known
   * @param lapsed the branches in the way that are past their deadlines
   */
  record Blocked<T>(String reason, @Nullable UUID awaited, List<UUID> lapsed)
      implements Attempt<T> {}

  /** Runs an INSERT, UPDATE or DELETE. A unique one must change as many rows in each outcome. */
  Attempt<Changed> execute(Sql statement, boolean unique, Turn turn);

  /** Runs a SELECT. With no turn it reads one snapshot, and locks nothing. */
  Attempt<Answer> query(Sql select, Wish wish, @Nullable Turn turn);

  /** Undoes what a branch has written since the savepoint of the turn. */
  Attempt<Boolean> rewind(Turn turn);

  /** Applies the decisions so far to the users' tables, and says whether none is left to apply. */
  boolean terminate();
}
