package io.earmark.internal.engine;

import static java.util.Objects.requireNonNull;

import io.earmark.LeaseHandle;
import io.earmark.internal.batch.Enrol;
import io.earmark.internal.batch.Seat;
import io.earmark.multiversion.LongTransaction;
import io.earmark.multiversion.LongTransactions;
import io.earmark.multiversion.VersionedTable;
import java.util.UUID;

/** The API for long transactions. */
public final class LongCalls implements LongTransactions {
  private final Scopes current;
  private final Scopes apart;

  /**
   * Calls for an engine.
   *
   * @param current finds the current transaction's scope
   * @param apart finds any scope of the engine, without joining that transaction
   */
  public LongCalls(Scopes current, Scopes apart) {
    this.current = current;
    this.apart = apart;
  }

  @Override
  public LongTransaction begin(LeaseHandle lease) {
    return enrol(Enrol.What.BEGIN, new LongTransaction(UUID.randomUUID(), lease));
  }

  @Override
  public VersionedTable table(LongTransaction transaction, String table) {
    return new RowCalls(
        apart, requireNonNull(table, "table"), requireNonNull(transaction, "transaction"));
  }

  @Override
  public boolean commit(LongTransaction transaction) {
    return current.in(scope -> scope.inBranch(branch -> branch.sitting().takeOver(transaction)));
  }

  @Override
  public void rollback(LongTransaction transaction) {
    enrol(Enrol.What.ROLL_BACK, transaction);
  }

  private LongTransaction enrol(Enrol.What what, LongTransaction transaction) {
    apart.in(scope -> scope.engine().run(new Enrol(what, Seat.of(transaction), null)));
    return transaction;
  }
}
