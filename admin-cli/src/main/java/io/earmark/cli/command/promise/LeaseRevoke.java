package io.earmark.cli.command.promise;

import io.earmark.Caller;
import io.earmark.Claimant;
import io.earmark.LeaseHandle;
import io.earmark.Standing;
import io.earmark.cli.command.Acting;
import io.earmark.cli.command.Effect;
import io.earmark.cli.output.Text;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Promises;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "revoke",
    description = "End a lease against its holder's will, with an event that says why. Asks first.",
    footer = "  earmark lease revoke 3f2a9c1e --reason 'the laptop was stolen' --dry-run")
final class LeaseRevoke implements Action {

  @Mixin PromiseName name;

  @Option(names = "--reason", paramLabel = "TEXT", description = "Why, for its holder.")
  String reason = "an operator's decision";

  @Option(names = "--dry-run", description = "Say what would happen, and change nothing.")
  boolean dryRun;

  @Mixin Acting acting;

  @Override
  public void run(Context context) {
    Caller caller = acting.caller(context, List.of());
    Promises.Summary before = name.find(context, Claimant.LEASE);
    if (before.standing().active()) {
      PromiseView view = PromiseView.of(context, Claimant.LEASE, before);
      String consequence =
          ("revoke %s, which lasts until %s, with %s reservation(s)%s. Active transactions that"
                  + " use it will roll back.")
              .formatted(
                  view.name(),
                  Text.of(before.standing().expiresAt()),
                  before.claims(),
                  view.contents());
      if (dryRun) {
        view.print(context, Effect.DRY_RUN, "Would " + consequence + " Nothing has changed.");
        return;
      }
      context.confirm("This will " + consequence);
      context.engine().leases(caller).revoke(new LeaseHandle(before.id()), reason);
    }
    GiveBack.report(context, Claimant.LEASE, before, Standing.State.REVOKED);
  }
}
