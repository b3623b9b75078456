package io.earmark.simulator.store;

/** A transaction of plain SQL on one row of the user's table. A lock that it cannot get is BUSY. */
public interface Writer extends AutoCloseable {
  /** Updates a column that is not governed, which locks the row and meets no guard. */
  void rename();

  /** Updates the governed column. False if the guard refuses, which ends the transaction. */
  boolean add(long delta);

  void commit();

  @Override
  void close();
}
