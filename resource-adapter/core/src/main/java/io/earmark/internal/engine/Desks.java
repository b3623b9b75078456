package io.earmark.internal.engine;

import java.util.function.Function;

/** Finds the desk for a call that is being made now. */
public interface Desks {
  /** Makes a call at that desk. */
  <T> T at(Function<Desk, T> call);
}
