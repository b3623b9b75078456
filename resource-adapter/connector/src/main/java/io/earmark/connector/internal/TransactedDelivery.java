package io.earmark.connector.internal;

import io.earmark.EarmarkEvent;
import io.earmark.EarmarkListener;
import io.earmark.internal.outbox.Delivery;
import jakarta.transaction.HeuristicMixedException;
import jakarta.transaction.HeuristicRollbackException;
import jakarta.transaction.NotSupportedException;
import jakarta.transaction.RollbackException;
import jakarta.transaction.Status;
import jakarta.transaction.SystemException;
import jakarta.transaction.TransactionManager;
import java.util.function.Function;

/** Does without a server what its container would: calls a listener in a new transaction. */
record TransactedDelivery(TransactionManager manager, EarmarkListener listener)
    implements Function<EarmarkEvent, Delivery> {

  @Override
  public Delivery apply(EarmarkEvent event) {
    try (Undo undo = this::rollBackIfOpen) {
      manager.begin();
      listener.onEvent(event);
      manager.commit();
      return new Delivery.Done();
    } catch (NotSupportedException
        | RollbackException
        | HeuristicMixedException
        | HeuristicRollbackException
        | SystemException e) {
      return Delivery.Failed.by(e);
    }
  }

  private void rollBackIfOpen() throws SystemException {
    if (manager.getStatus() != Status.STATUS_NO_TRANSACTION) {
      manager.rollback();
    }
  }

  private interface Undo extends AutoCloseable {
    @Override
    void close() throws SystemException;
  }
}
