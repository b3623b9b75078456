package io.earmark.cli.command.device;

import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Programs;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "show",
    description = "Print a program's text.",
    footer = "  earmark program show place_order --version 2")
final class ProgramShow implements Action {

  @Parameters(paramLabel = "NAME", description = "The program.")
  String name;

  @Option(names = "--version", paramLabel = "N", description = "Default: the latest in force.")
  @Nullable Integer version;

  @Override
  public void run(Context context) {
    Programs.Entry entry = context.admin().programs().find(name, version);
    if (context.output().forPeople()) {
      entry.source().lines().forEach(line -> context.output().line(line.replace("\t", "    ")));
    } else {
      context.output().object(ProgramList.LAYOUT.with("source", Programs.Entry::source), entry);
    }
  }
}
