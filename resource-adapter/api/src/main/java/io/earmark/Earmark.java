package io.earmark;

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
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * A handle on the governed columns of one database.
 *
 * <p>Each call belongs to the transaction that is current on its thread: what it takes is held at
 * once, and becomes real when that transaction commits. Outside a transaction a call commits by
 * itself. A handle is thread-safe and may be kept across transactions.
 *
 * <p>Bad input and failures are an {@link EarmarkException}.
 */
public interface Earmark extends AutoCloseable {

  /**
   * Names a governed column. The name is checked by the first call that uses it.
   *
   * @param column {@code table.column} or {@code schema.table.column}, quoted as in SQL
   */
  Escrow escrow(String column);

  /** Grants all the changes of a request, or none. A refusal leaves the transaction usable. */
  Outcome submit(Request request);

  /**
   * Sends independent requests, each of which commits by itself, and does not wait for their
   * results. They are no part of the current transaction, and need not be decided in their order.
   *
   * <p>Only so many are under way at once, so this call waits for places, for up to {@code
   * requestTimeout} in all. The requests that have none by then fail with {@link
   * ErrorCode#OVERLOADED}, and change nothing.
   *
   * <p>The results are completed on one thread of Earmark's. Give a dependent action that is slow,
   * waits for another result or needs the container an executor of its own. To cancel a result does
   * not stop its request.
   *
   * @param requests at most {@link Request#MAX_CHANGES}
   * @return for each request, its outcome once that is durable, or an {@link EarmarkException}
   */
  List<CompletableFuture<Outcome>> commitAll(List<Request> requests);

  /** As {@link #commitAll}, for one request. */
  default CompletableFuture<Outcome> commitAsync(Request request) {
    return commitAll(List.of(request)).get(0);
  }

  /**
   * Pins governed items, all or none, and returns their values. No other transaction changes them
   * until this one ends, so it can take or add any function of those values. It waits for the other
   * transactions that have holds or pins on them.
   */
  List<BigDecimal> pin(List<Cell> items);

  /** Marks a point in the current transaction to which its work in Earmark can go back. */
  Savepoint savepoint();

  /**
   * As {@link #savepoint()}, but going back also undoes all that was done on this connection of the
   * transaction.
   */
  Savepoint savepoint(Connection connection);

  /**
   * Runs work in a transaction of its own, which commits when the work returns and rolls back if it
   * throws. Neither it nor the current transaction, if there is one, shares the other's fate.
   *
   * @param part gets the handle of that transaction, which nothing else takes part in
   */
  <T> T independently(Function<Earmark, T> part);

  /** As {@link #independently}, for work that has no result. */
  default void runIndependently(Consumer<Earmark> part) {
    independently(
        own -> {
          part.accept(own);
          return own;
        });
  }

  /** Reads snapshots and reconciles change sets, of what an offer names. */
  ChangeSets changeSets(Offer offer);

  /**
   * Names a multiversion table. The name is checked by the first call that uses it.
   *
   * @param table {@code table} or {@code schema.table}, quoted as in SQL
   */
  VersionedTable multiversion(String table);

  /** Runs SQL on bi-state tables, past transactions that are in doubt. */
  BiState biState();

  /** Begins and ends multiversion transactions that span requests. */
  LongTransactions longTransactions();

  /**
   * Lets the current transaction commit, but not terminate until {@link #terminate} is called with
   * the id that this returns. Its rows and its escrow adds are then visible through Earmark, but
   * not in the tables, and the adds cannot be spent.
   */
  UUID withholdTermination();

  /**
   * Lets a transaction that has withheld its termination terminate. This is on disk when it
   * returns, whatever becomes of the current transaction, and is safe to repeat.
   *
   * @return whether it has terminated. If not, it will once those before it in the serial order
   *     have
   */
  boolean terminate(UUID transaction);

  /** The names of the roles that the database has. */
  List<String> roles();

  /** Grants and manages quotas. */
  Quotas quotas();

  /** Grants and manages leases and their reservations. */
  Leases leases();

  /**
   * Lets the current transaction use a quota or a lease. Its takes and adds then draw on that
   * first, and a connection that it {@linkplain #bind binds} may write what the lease has reserved.
   * If the lease ends, or the quota is cancelled or revoked, before the transaction is prepared,
   * the transaction rolls back.
   *
   * @throws RefusedException if it has ended
   */
  void use(Promise promise);

  /**
   * Gives the current transaction a role, whose rules say what its later calls do about claims in
   * their way. A transaction has one role at most.
   *
   * @throws RefusedException if no policy lets the caller assume it
   */
  void assume(String role);

  /**
   * A view of this handle for which policies see the given caller, not the container's. Closing the
   * view does nothing.
   */
  Earmark onBehalfOf(Caller caller);

  /**
   * Lends Earmark the application's own connection until the current transaction ends, so that the
   * transaction can take from, or add to, a row that it has inserted or whose governed column it
   * has changed by SQL. No other connection sees such a row before the commit. The guards also let
   * this connection write what the leases that the transaction {@linkplain #use uses} have
   * reserved.
   *
   * @param connection a connection of the current transaction to the same database, which stays
   *     open for as long as the transaction calls Earmark
   */
  void bind(Connection connection);

  /** Closes this handle. What it has done stays with the transactions in which it was done. */
  @Override
  void close();
}
