package io.earmark.internal.engine;

import io.earmark.Caller;

/** What a handle of the API shows to the gateway, which is released together with the adapter. */
public interface Backstage {

  /** The engine of its database. */
  Engine engine();

  /** Who is calling, on this thread and now. */
  Caller caller();
}
