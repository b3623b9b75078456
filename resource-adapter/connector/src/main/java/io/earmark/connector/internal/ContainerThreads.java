package io.earmark.connector.internal;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.worker.PooledThreads;
import jakarta.resource.spi.work.HintsContext;
import jakarta.resource.spi.work.Work;
import jakarta.resource.spi.work.WorkContext;
import jakarta.resource.spi.work.WorkContextProvider;
import jakarta.resource.spi.work.WorkException;
import jakarta.resource.spi.work.WorkManager;
import java.time.Duration;
import java.util.List;

/** Runs each worker as long-running work of the server's. */
public final class ContainerThreads implements PooledThreads {

  /**
   * Liberty waits for every running task before it stops its adapters, whatever their hints say.
   */
  private static final Duration SHIFT = Duration.ofSeconds(2);

  private final WorkManager container;

  /** Threads from this work manager. */
  public ContainerThreads(WorkManager container) {
    this.container = container;
  }

  @Override
  public Duration shift() {
    return SHIFT;
  }

  @Override
  public void execute(Runnable worker) {
    try {
      container.scheduleWork(new LongRunning(worker));
    } catch (WorkException e) {
      throw new EarmarkException(
          ErrorCode.BAD_CONFIGURATION, "The server gave Earmark no thread: " + e.getMessage(), e);
    }
  }

  private static final class LongRunning implements Work, WorkContextProvider {
    private static final long serialVersionUID = 1L;

    private final transient Runnable worker;

    LongRunning(Runnable worker) {
      this.worker = worker;
    }

    @Override
    public void run() {
      worker.run();
    }

    @Override
    public void release() {
      // Only a hint. Transactions need the workers in order to end, so they run until the stop.
    }

    @Override
    public List<WorkContext> getWorkContexts() {
      HintsContext hints = new HintsContext();
      hints.setHint(HintsContext.NAME_HINT, "earmark-worker");
      hints.setHint(HintsContext.LONGRUNNING_HINT, true);
      return List.of(hints);
    }
  }
}
