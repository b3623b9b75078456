package io.earmark.bench;

import java.time.Duration;
import java.util.concurrent.TimeUnit;

/**
 * One client, the paper's mobile host. It makes each call and then sleeps for that call's time, so
 * any lock is held meanwhile. All the time that it does not sleep counts as waiting.
 */
final class Host {

  private final Session session;
  private final Meter meter;
  private long awake;

  Host(Session session, Meter meter) {
    this.session = session;
    this.meter = meter;
  }

  /** Tries a script again at once after each abort. False if the window closed before a commit. */
  boolean run(Script script) throws Exception {
    while (!meter.isOver()) {
      awake = meter.now();
      try {
        if (attempt(script)) {
          meter.committed(script);
          return true;
        }
      } catch (Exception e) {
        if (!session.isAbort(e)) {
          throw e;
        }
        meter.aborted();
      } finally {
        session.rollback();
        meter.waitedSince(awake);
      }
    }
    return false;
  }

  private boolean attempt(Script script) throws Exception {
    session.begin();
    for (Script.Step step : script.steps()) {
      long seen = session.read(step.row(), step.writes());
      spend(step.reading());
      if (step.writes()) {
        // Not a relative update, so that the audit would find one that was lost.
        session.write(step.row(), seen + 1);
        spend(step.writing());
      }
      if (meter.isOver()) {
        return false;
      }
    }
    session.commit();
    return true;
  }

  private void spend(Duration time) throws InterruptedException {
    if (!meter.isOver()) {
      meter.waitedSince(awake);
      TimeUnit.NANOSECONDS.sleep(time.toNanos());
      awake = meter.now();
    }
  }
}
