package io.earmark.cli.command.promise;

import io.earmark.Claimant;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** Shows a quota, or a lease. */
abstract class PromiseShow implements Action {

  private final Claimant kind;

  @Mixin PromiseName name;

  PromiseShow(Claimant kind) {
    this.kind = kind;
  }

  @Override
  public final void run(Context context) {
    PromiseView.of(context, kind, name.find(context, kind)).show(context);
  }

  @Command(
      name = "show",
      description = "Show a quota and its ranges, or how it ended.",
      footer = "  earmark quota show 7d04b6e2")
  static final class OfQuota extends PromiseShow {
    OfQuota() {
      super(Claimant.QUOTA);
    }
  }

  @Command(
      name = "show",
      description = "Show a lease and its reservations, or how it ended.",
      footer = "  earmark lease show 3f2a9c1e")
  static final class OfLease extends PromiseShow {
    OfLease() {
      super(Claimant.LEASE);
    }
  }
}
