package io.earmark.cli.command.promise;

import io.earmark.Caller;
import io.earmark.Claimant;
import io.earmark.Promise;
import io.earmark.Terms;
import io.earmark.cli.command.Effect;
import io.earmark.cli.command.InRole;
import io.earmark.cli.command.RequestName;
import io.earmark.cli.output.Text;
import io.earmark.cli.run.Context;
import io.earmark.internal.engine.Scope;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What granting a quota and granting a lease share. */
final class Granting {

  @Option(
      names = "--holder",
      required = true,
      paramLabel = "NAME",
      description = "Who holds it. Policies see this name as the principal.")
  String holder = "";

  @Option(
      names = "--for",
      required = true,
      paramLabel = "DURATION",
      description = "How long it lasts.")
  Duration duration = Duration.ZERO;

  @Option(
      names = "--group",
      paramLabel = "GROUP",
      description = "A group of the holder, for policies. Repeat it for several.")
  List<String> groups = new ArrayList<>();

  /** The call that grants. */
  interface Call {
    Promise grant(Scope scope, Caller caller, Terms terms);
  }

  @Mixin RequestName request;
  @Mixin InRole role;

  /** Makes the grant, and prints it. */
  void grant(Context context, Claimant kind, Call call) {
    Terms terms = Terms.lasting(duration).heldBy(holder);
    Caller caller = Caller.of(holder, groups.toArray(String[]::new));
    Effect effect = request.effect(context);
    Promise promise =
        request.send(
            context,
            id ->
                role.commit(
                    context,
                    () -> caller,
                    Duration.ZERO,
                    scope -> call.grant(scope, caller, terms.withId(id))));
    PromiseView view = PromiseView.read(context, kind, promise.id());
    view.print(
        context,
        effect,
        effect == Effect.DONE
            ? "Granted %s until %s%s."
                .formatted(view.name(), Text.of(view.standing().expiresAt()), view.contents())
            : "Already done: " + view.describe() + ".");
  }
}
