package io.earmark.cli.command.device;

import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Programs;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "list", description = "List the programs.", footer = "  earmark program list --all")
final class ProgramList implements Action {

  static final Layout<Programs.Entry> LAYOUT =
      new Layout<Programs.Entry>()
          .with("id", Programs.Entry::name)
          .with("version", Programs.Entry::version)
          .with("signature", entry -> entry.program().signature())
          .with("addedAt", Programs.Entry::addedAt)
          .with("addedBy", Programs.Entry::addedBy)
          .with("removedAt", Programs.Entry::removedAt);

  @Option(names = "--all", description = "Also the older versions, and the removed.")
  boolean all;

  @Override
  public void run(Context context) {
    context.output().list(LAYOUT, each -> context.admin().programs().list(all, each));
  }
}
