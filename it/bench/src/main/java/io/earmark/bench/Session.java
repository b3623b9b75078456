package io.earmark.bench;

import java.sql.SQLException;

/** One client's transactions on a table of counters, under one {@link Protocol}, on one thread. */
interface Session extends AutoCloseable {

  void begin() throws Exception;

  /** Reads a counter. Only some protocols make use of knowing that it will be written. */
  long read(int row, boolean toWrite) throws SQLException;

  void write(int row, long value) throws SQLException;

  void commit() throws Exception;

  /** Rolls back, unless the transaction has ended. */
  void rollback() throws Exception;

  /** Whether this is how the protocol ends a conflict, so that another try is in order. */
  boolean isAbort(Exception failure);

  @Override
  default void close() throws SQLException {}
}
