package io.earmark.internal.engine;

import io.earmark.EarmarkException;
import io.earmark.internal.batch.Doomed;
import io.earmark.internal.batch.End;
import io.earmark.internal.owner.Ruling;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Sends a branch's vote and its outcome. They take their turn with its other calls. */
final class Ending {

  private static final Logger LOG = System.getLogger("io.earmark");

  private final Branch branch;
  private final Tab tab;
  private final Steps steps;
  private final Savepoints savepoints;
  private volatile @Nullable Ruling ruling;

  Ending(Branch branch, Tab tab, Steps steps, Savepoints savepoints) {
    this.branch = branch;
    this.tab = tab;
    this.steps = steps;
    this.savepoints = savepoints;
  }

  String reasonFor(Verdict verdict) {
    Ruling latest = ruling;
    return latest != null && latest.verdict() == verdict ? latest.reason() : verdict.reason();
  }

  Verdict send(Verb verb, @Nullable String preparedXid) {
    synchronized (branch) {
      if (!steps.begun()) {
        return Verdict.DONE;
      }
      boolean vote = verb == Verb.PREPARE || verb == Verb.COMMIT_ONE_PHASE;
      if (vote) {
        releaseSavepoints();
      }
      Ruling answer;
      try {
        answer = branch.engine().run(command(verb, preparedXid));
      } finally {
        branch.biState().letGo();
      }
      ruling = answer;
      if (verb != Verb.PREPARE) {
        branch.biState().terminate();
      }
      if (answer.verdict() == Verdict.UNKNOWN && vote) {
        return steps.timeLeft().isNegative() ? Verdict.TIMED_OUT : Verdict.LOST;
      }
      return answer.verdict();
    }
  }

  private void releaseSavepoints() {
    try {
      savepoints.releaseAll();
    } catch (Doomed e) {
      LOG.log(Level.DEBUG, "The vote will fail for the same reason.", e);
    }
  }

  void abandon() {
    synchronized (branch) {
      branch.biState().letGo();
      Duration left = steps.timeLeft();
      if (steps.begun() && !left.isNegative()) {
        try {
          branch.engine().workers().submit(command(Verb.ABANDON, null), left);
        } catch (EarmarkException e) {
          LOG.log(Level.DEBUG, "A branch is left to its time-out.", e);
        }
      }
    }
  }

  private End command(Verb verb, @Nullable String preparedXid) {
    return new End(verb, branch.id(), steps.count(), preparedXid, tab.holds());
  }
}
