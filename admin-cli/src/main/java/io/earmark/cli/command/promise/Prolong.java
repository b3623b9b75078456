package io.earmark.cli.command.promise;

import io.earmark.Caller;
import io.earmark.Claimant;
import io.earmark.LeaseHandle;
import io.earmark.QuotaHandle;
import io.earmark.Standing;
import io.earmark.cli.command.Effect;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.postgres.admin.Promises;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Makes a quota, or a lease, last longer. */
abstract class Prolong implements Action {

  private final Claimant kind;

  @Mixin PromiseName name;

  @Option(
      names = "--for",
      required = true,
      paramLabel = "DURATION",
      description = "How long it lasts from now, at least.")
  Duration duration = Duration.ZERO;

  @Option(
      names = "--group",
      paramLabel = "GROUP",
      description = "A group of its principal, for policies. Default: those of its grant.")
  List<String> groups = new ArrayList<>();

  Prolong(Claimant kind) {
    this.kind = kind;
  }

  abstract Standing prolong(Engine engine, Caller caller, UUID id);

  @Override
  public final void run(Context context) {
    Promises.Summary before = name.find(context, kind);
    Standing after = prolong(context.engine(), before.caller(groups), before.id());
    boolean longer = after.expiresAt().isAfter(before.standing().expiresAt());
    PromiseView view = PromiseView.read(context, kind, before.id());
    view.print(
        context,
        longer ? Effect.DONE : Effect.ALREADY_DONE,
        (longer ? "Done: " : "Already done: ") + view.describe() + ".");
  }

  @Command(
      name = "extend",
      description = "Make a quota last longer.",
      footer = "  earmark quota extend 7d04b6e2 --for 10m")
  static final class Extend extends Prolong {
    Extend() {
      super(Claimant.QUOTA);
    }

    @Override
    Standing prolong(Engine engine, Caller caller, UUID id) {
      return engine.quotas(caller).extend(new QuotaHandle(id), duration);
    }
  }

  @Command(
      name = "renew",
      description = "Make a lease last longer.",
      footer = "  earmark lease renew 3f2a9c1e --for 8h")
  static final class Renew extends Prolong {
    Renew() {
      super(Claimant.LEASE);
    }

    @Override
    Standing prolong(Engine engine, Caller caller, UUID id) {
      return engine.leases(caller).renew(new LeaseHandle(id), duration);
    }
  }
}
