package io.earmark.simulator.store;

/** A database with a governed product.stock, as both its store and plain SQL reach it. */
public interface Backend {
  /**
   * Adds a row to the user's table. As for a row from before {@code column add}, it has no item
   * yet.
   */
  void insert(String key, long stored, long min, long max);

  Writer writer(String key);

  Marker marker();
}
