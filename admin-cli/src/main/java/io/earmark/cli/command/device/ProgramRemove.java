package io.earmark.cli.command.device;

import io.earmark.cli.command.Effect;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Programs;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "remove",
    description =
        "Withdraw a program. Its transactions that are still on devices will fail, the guaranteed ones too.",
    footer = "  earmark program remove place_order --version 1")
final class ProgramRemove implements Action {

  @Parameters(paramLabel = "NAME", description = "The program.")
  String name;

  @Option(names = "--version", paramLabel = "N", description = "Default: all.")
  @Nullable Integer version;

  @Option(names = "--dry-run", description = "Say what would happen, and change nothing.")
  boolean dryRun;

  @Override
  public void run(Context context) {
    Programs programs = context.admin().programs();
    String what = (version == null ? "program " : "version " + version + " of ") + name;
    String consequence =
        "Removing "
            + what
            + " fails its transactions that devices have yet to send, the guaranteed ones too.";
    if (programs.find(name, version).removedAt() != null) {
      Effect.ALREADY_DONE.print(context, name, "Already done: " + what + " has been removed.");
    } else if (dryRun) {
      Effect.DRY_RUN.print(context, name, consequence);
    } else {
      context.confirm(consequence);
      programs.remove(name, version);
      Effect.DONE.print(context, name, "Removed " + what + ".");
    }
  }
}
