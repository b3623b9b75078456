package io.earmark.multiversion;

import io.earmark.LeaseHandle;

/**
 * Multiversion transactions that span requests and servers. Each call is on disk when it returns.
 */
public interface LongTransactions {
  /**
   * Begins one. It keeps its locks for as long as the lease lasts, so renew that while the client
   * is there.
   */
  LongTransaction begin(LeaseHandle lease);

  /** A table whose calls belong to a long transaction, and not to the current one. */
  VersionedTable table(LongTransaction transaction, String table);

  /**
   * Hands it to the current transaction, with which it then commits or rolls back, and whose later
   * multiversion calls continue it. Outside a transaction it commits now.
   *
   * @return false if that had been done before, and has committed
   */
  boolean commit(LongTransaction transaction);

  /** Rolls it back, unless it has ended. Its lease stays. */
  void rollback(LongTransaction transaction);
}
