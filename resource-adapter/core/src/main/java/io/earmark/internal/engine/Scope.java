package io.earmark.internal.engine;

import io.earmark.Key;
import io.earmark.Numbers;
import io.earmark.Outcome;
import io.earmark.Request;
import java.sql.Connection;

/** Where a call's work belongs: to a {@link Branch}, or to the {@link Engine}, which commits it. */
public interface Scope {

  /** As {@link io.earmark.Earmark#submit}. */
  Outcome submit(Request request);

  /** As {@link io.earmark.Escrow#read}. */
  Numbers read(String column, Key key);

  /** As {@link io.earmark.Earmark#bind}. */
  void bind(Connection connection);
}
