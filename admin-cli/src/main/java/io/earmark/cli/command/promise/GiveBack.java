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
import java.util.UUID;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** Ends a quota, or a lease, as its holder. */
abstract class GiveBack implements Action {

  private final Claimant kind;
  private final Standing.State ending;

  @Mixin PromiseName name;

  GiveBack(Claimant kind, Standing.State ending) {
    this.kind = kind;
    this.ending = ending;
  }

  abstract void end(Engine engine, UUID id);

  @Override
  public final void run(Context context) {
    Promises.Summary before = name.find(context, kind);
    end(context.engine(), before.id());
    report(context, kind, before, ending);
  }

  /** Says how it has ended, and whether that was this command's doing. */
  static void report(Context context, Claimant kind, Promises.Summary before, Standing.State how) {
    PromiseView after = PromiseView.read(context, kind, before.id());
    boolean now = before.standing().active() && after.standing().state() == how;
    after.print(
        context,
        now ? Effect.DONE : Effect.ALREADY_DONE,
        (now ? "Done: " : "Already done: ") + after.describe() + ".");
  }

  @Command(
      name = "cancel",
      description = "End a quota and free its ranges.",
      footer = "  earmark quota cancel 7d04b6e2")
  static final class Cancel extends GiveBack {
    Cancel() {
      super(Claimant.QUOTA, Standing.State.CANCELLED);
    }

    @Override
    void end(Engine engine, UUID id) {
      engine.quotas(Caller.ANONYMOUS).cancel(new QuotaHandle(id));
    }
  }

  @Command(
      name = "release",
      description = "End a lease as its holder, and free its reservations.",
      footer = "  earmark lease release 3f2a9c1e")
  static final class Release extends GiveBack {
    Release() {
      super(Claimant.LEASE, Standing.State.RELEASED);
    }

    @Override
    void end(Engine engine, UUID id) {
      engine.leases(Caller.ANONYMOUS).release(new LeaseHandle(id));
    }
  }
}
