package io.earmark.bench;

import io.earmark.ErrorCode;
import io.earmark.RefusedException;
import io.earmark.multiversion.VersionedTable;
import jakarta.transaction.SystemException;
import jakarta.transaction.TransactionManager;
import java.util.Map;

/** JTA transactions on a multiversion table. They share the adapter's few connections. */
record EarmarkSession(TransactionManager transactions, VersionedTable table, boolean locksEarly)
    implements Session {

  @Override
  public void begin() throws Exception {
    transactions.setTransactionTimeout((int) Counters.PATIENCE.toSeconds());
    transactions.begin();
  }

  @Override
  public long read(int row, boolean toWrite) {
    return (toWrite && locksEarly ? table.readForUpdate(row) : table.read(row))
        .orElseThrow()
        .number("n")
        .longValueExact();
  }

  @Override
  public void write(int row, long value) {
    if (table.update(row, Map.of("n", value)).isEmpty()) {
      throw new RunFailed("Row " + row + " is gone.");
    }
  }

  @Override
  public void commit() throws Exception {
    transactions.commit();
  }

  @Override
  public void rollback() throws SystemException {
    if (transactions.getTransaction() != null) {
      transactions.rollback();
    }
  }

  @Override
  public boolean isAbort(Exception failure) {
    return failure instanceof RefusedException refused && refused.code() == ErrorCode.LOST;
  }
}
