package io.earmark.cli.command.device;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.cli.run.Exit;
import io.earmark.cli.run.Stop;
import io.earmark.internal.postgres.admin.Programs;
import io.earmark.internal.program.Program;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "check",
    description = "Check a program against the tables as they are now, and store nothing.",
    footer = {"  earmark program check place_order.sql", "  earmark program check"})
final class ProgramCheck implements Action {

  private static final Layout<Program> LAYOUT =
      new Layout<Program>()
          .with("id", Program::name)
          .with("signature", Program::signature)
          .with("tables", program -> List.copyOf(program.tables()))
          .with("writes", program -> List.copyOf(program.written()));

  @Parameters(
      paramLabel = "FILE",
      arity = "0..1",
      description = "Default: every version that is in force, as after a migration.")
  @Nullable String file;

  @Override
  public void run(Context context) {
    Programs programs = context.admin().programs();
    if (file != null) {
      Program program = ProgramFile.with(file, programs::check);
      context.output().change(LAYOUT, program, program.signature() + " is sound.");
      return;
    }
    List<Programs.Entry> stored = new ArrayList<>();
    programs.list(true, stored::add);
    stored.removeIf(entry -> entry.removedAt() != null);
    Map<Programs.Entry, String> problems = new HashMap<>();
    for (Programs.Entry entry : stored) {
      try {
        programs.check(entry.source());
      } catch (EarmarkException e) {
        if (e.code() != ErrorCode.BAD_PROGRAM) {
          throw e;
        }
        problems.put(entry, e.reason());
      }
    }
    context
        .output()
        .list(
            new Layout<Programs.Entry>()
                .with("id", Programs.Entry::name)
                .with("version", Programs.Entry::version)
                .with("problem", problems::get),
            stored::forEach);
    if (!problems.isEmpty()) {
      throw new Stop(Exit.FAILED, problems.size() + " version(s) no longer fit the tables.");
    }
  }
}
