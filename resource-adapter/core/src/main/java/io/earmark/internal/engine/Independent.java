package io.earmark.internal.engine;

import io.earmark.EarmarkException;
import io.earmark.internal.batch.Doomed;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import java.util.Optional;
import java.util.function.Function;

/**
 * A branch that no transaction manager knows of, and that ends with the work that it was begun for.
 */
final class Independent {
  private Independent() {}

  static <T> T run(Branch branch, Function<Branch, T> work) {
    try {
      T result = work.apply(branch);
      commit(branch);
      return result;
    } catch (RuntimeException | Error e) {
      rollBack(branch, e);
      throw e;
    }
  }

  private static void commit(Branch branch) {
    Optional<String> doom = branch.doomed();
    if (doom.isPresent()) {
      throw new Doomed(doom.get());
    }
    Verdict verdict = branch.end(branch.isReadOnly() ? Verb.ROLLBACK : Verb.COMMIT_ONE_PHASE, null);
    if (verdict != Verdict.DONE && !branch.isReadOnly()) {
      throw new Doomed(branch.reasonFor(verdict));
    }
  }

  /** Waits for it, so that the caller's next request finds the holds gone. */
  private static void rollBack(Branch branch, Throwable cause) {
    try {
      branch.end(Verb.ABANDON, null);
    } catch (EarmarkException e) {
      cause.addSuppressed(e);
      branch.abandon();
    }
  }
}
