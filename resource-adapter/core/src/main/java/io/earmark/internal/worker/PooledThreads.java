package io.earmark.internal.worker;

import java.time.Duration;
import java.util.concurrent.Executor;

/** Threads of a server's pool, whose tasks must end now and then or the server cannot stop. */
public interface PooledThreads extends Executor {

  /** How long one task may run before it hands its work on to a new one. */
  Duration shift();
}
