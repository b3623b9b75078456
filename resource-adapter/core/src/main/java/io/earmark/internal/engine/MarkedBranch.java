package io.earmark.internal.engine;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.batch.Doomed;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.internal.store.CommitMark;
import io.earmark.internal.store.OwnConnection;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.sql.Connection;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;

/** A branch that commits by a mark in the application's own transaction. */
public final class MarkedBranch {

  private static final Logger LOG = System.getLogger("io.earmark");

  private final Engine engine;
  private final UUID secret = UUID.randomUUID();
  private final String name = CommitMark.name(secret);
  private final Branch branch;
  private volatile boolean marked;
  private Set<ItemId> items = Set.of();

  /** Starts one, whose holds last this long. */
  public MarkedBranch(Engine engine, Duration timeout) {
    this(engine, engine.newId(), timeout);
  }

  /** Likewise, under an id that no branch has had. */
  public MarkedBranch(Engine engine, UUID id, Duration timeout) {
    this.engine = engine;
    this.branch = new Branch(engine, id, name, timeout, false);
  }

  /** Where its work is done. */
  public Branch branch() {
    return branch;
  }

  /** What it has in the store in place of an xid. */
  public String name() {
    return name;
  }

  /**
   * Whether there is anything to commit. If not, it takes no further step.
   *
   * @throws Doomed if it can only roll back
   */
  public boolean needsMark() {
    synchronized (branch) {
      Optional<String> doom = branch.doomed();
      if (doom.isPresent()) {
        throw new Doomed(doom.get());
      }
      if (branch.isReadOnly()) {
        branch.doom(Branch.ENDING);
        return false;
      }
      return true;
    }
  }

  /**
   * Tries to write its mark. Unless that is written or fails, the branch can still vote in another
   * way.
   *
   * @return never {@code UNKNOWN}
   */
  public CommitMark.Result mark(Connection connection) {
    CommitMark mark;
    synchronized (branch) {
      items = branch.beforeMark();
      mark = new CommitMark(branch.id(), secret, branch.steps(), items.size());
    }
    // Without the branch's monitor, so that a silent connection holds up no stop and no time-out. A
    // step that another thread takes meanwhile fails the mark, or fails after it.
    OwnConnection own = engine.store().borrow(connection);
    CommitMark.Result result;
    try {
      result = own.mark(mark);
    } catch (EarmarkException e) {
      branch.doom("its mark has failed");
      throw e.code() == ErrorCode.TRANSACTION_ENDED ? new Doomed(e.reason()) : e;
    }
    if (result == CommitMark.Result.UNKNOWN) {
      branch.doom("its mark has failed");
      throw missing(own);
    }
    if (result == CommitMark.Result.WRITTEN) {
      branch.doom(Branch.ENDING);
      marked = true;
    }
    return result;
  }

  private EarmarkException missing(OwnConnection own) {
    if (!own.identity().equals(engine.identity())) {
      return new EarmarkException(
          ErrorCode.BAD_CONFIGURATION,
          "The applicationDataSource reaches another database than Earmark's.");
    }
    return new Doomed((branch.timeLeft().isNegative() ? Verdict.TIMED_OUT : Verdict.LOST).reason());
  }

  /** After the application's transaction has committed. It never fails. */
  public void committed() {
    if (!marked) {
      if (!branch.isReadOnly()) {
        LOG.log(
            Level.ERROR,
            "A transaction manager has committed without calling Earmark's synchronization. The changes of branch "
                + branch.id()
                + " are lost.");
      }
      rolledBack();
      return;
    }
    boolean versioned;
    Set<ItemId> owed;
    synchronized (branch) {
      versioned = branch.isVersioned();
      owed = items;
    }
    engine.workers().settleSoon(owed, !branch.stance().sources().isEmpty());
    if (versioned) {
      // Until then the guards keep plain SQL off its rows.
      quietly(engine::terminateVersions);
    }
    branch.biState().terminate();
  }

  /** After that has rolled back. It never fails, and cannot undo a mark that did commit. */
  public void rolledBack() {
    if (!quietly(() -> branch.end(Verb.ROLLBACK, null))) {
      branch.abandon();
    }
  }

  private static boolean quietly(Runnable tidying) {
    try {
      tidying.run();
      return true;
    } catch (EarmarkException e) {
      LOG.log(Level.DEBUG, "The rest of a branch's end is left for later.", e);
      return false;
    }
  }
}
