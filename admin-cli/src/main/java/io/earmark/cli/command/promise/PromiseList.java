package io.earmark.cli.command.promise;

import io.earmark.Claimant;
import io.earmark.cli.command.Limit;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Promises;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Lists quotas, or leases. */
abstract class PromiseList implements Action {

  private final Claimant kind;

  @Option(names = "--holder", paramLabel = "NAME", description = "Only this holder's.")
  @Nullable String holder;

  @Option(names = "--all", description = "Also those that have ended.")
  boolean all;

  @Mixin Limit limit;

  PromiseList(Claimant kind) {
    this.kind = kind;
  }

  @Override
  public final void run(Context context) {
    Promises promises = context.admin().promises();
    limit.print(
        context, PromiseView.BRIEF, (most, sink) -> promises.list(kind, holder, all, most, sink));
  }

  @Command(
      name = "list",
      description = "List the quotas in force, oldest first.",
      footer = "  earmark quota list --holder cart-17")
  static final class OfQuotas extends PromiseList {
    OfQuotas() {
      super(Claimant.QUOTA);
    }
  }

  @Command(
      name = "list",
      description = "List the leases in force, oldest first.",
      footer = "  earmark lease list --all --holder agency")
  static final class OfLeases extends PromiseList {
    OfLeases() {
      super(Claimant.LEASE);
    }
  }
}
