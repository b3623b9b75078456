package io.earmark.jpa.internal;

import jakarta.transaction.TransactionSynchronizationRegistry;
import java.util.List;

/** Runs what the extension does, where there is no CDI. */
public final class Checks {

  private Checks() {}

  /** Checks the open units, in an application whose archives have these classes. */
  public static void atDeployment(Class<?>... found) {
    EscrowExtension.requireEffect(List.of(found));
  }

  /** What the interceptor does as a method returns. */
  public static void onReturn(TransactionSynchronizationRegistry registry) {
    Pending.hold(registry);
  }
}
