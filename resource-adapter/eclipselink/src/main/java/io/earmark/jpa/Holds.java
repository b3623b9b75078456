package io.earmark.jpa;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.jpa.internal.Unit;
import jakarta.persistence.EntityManager;
import org.eclipse.persistence.sessions.UnitOfWork;

/** Takes the holds for changed {@link Escrowed} fields ahead of the flush. */
public final class Holds {

  private Holds() {}

  /**
   * Holds, now, what has changed in the escrowed fields of all managed entities. It writes nothing
   * else, so no row is locked during the slow work that follows.
   *
   * @throws RefusedException if a change does not fit. The transaction stays usable, and the field
   *     keeps its new value: refresh the entity or put an unmerged change back, or the commit is
   *     refused too.
   */
  public static void take(EntityManager entities) {
    if (!entities.isJoinedToTransaction()) {
      throw new EarmarkException(
          ErrorCode.WRONG_TRANSACTION,
          "Holds.take needs an entity manager that has joined a transaction.");
    }
    Unit.hold(entities.unwrap(UnitOfWork.class));
  }
}
