package io.earmark.jpa.internal;

import io.earmark.Savepoint;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.util.ArrayList;
import java.util.List;

/** The persistence contexts of the thread's transaction, each as the step that takes its holds. */
final class Pending {

  private final List<Runnable> contexts = new ArrayList<>();

  private Pending() {}

  static void add(TransactionSynchronizationRegistry registry, Runnable hold) {
    if (registry.getResource(Pending.class) == null) {
      registry.putResource(Pending.class, new Pending());
      // The adapter runs this, or a rollback and refresh would lose changes from before the savepoint.
      registry.putResource(Savepoint.class, (Runnable) () -> hold(registry));
    }
    ((Pending) registry.getResource(Pending.class)).contexts.add(hold);
  }

  static void hold(TransactionSynchronizationRegistry registry) {
    if (registry.getResource(Pending.class) instanceof Pending pending) {
      List.copyOf(pending.contexts).forEach(Runnable::run);
    }
  }
}
