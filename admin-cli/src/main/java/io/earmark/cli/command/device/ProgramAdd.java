package io.earmark.cli.command.device;

import io.earmark.cli.command.Effect;
import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Definition;
import io.earmark.internal.postgres.admin.Programs;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "add",
    description =
        "Check a program, and store it as its next version. Older ones still run for the devices that have them.",
    footer = "  earmark program add place_order.sql")
final class ProgramAdd implements Action {

  private static final Layout<Definition<Programs.Entry>> LAYOUT =
      new Layout<Definition<Programs.Entry>>()
          .including(ProgramList.LAYOUT, result -> Optional.of(result.stored()))
          .with(
              "outcome",
              result ->
                  result.change() == Definition.Change.NONE ? Effect.ALREADY_DONE : Effect.DONE);

  @Parameters(
      paramLabel = "FILE",
      description = "The program, which starts with PROCEDURE and its name.")
  String file;

  @Override
  public void run(Context context) {
    Definition<Programs.Entry> result =
        ProgramFile.with(file, source -> context.admin().programs().add(source));
    Programs.Entry entry = result.stored();
    String sentence =
        result.change() == Definition.Change.NONE
            ? "Already done: that is version %d of %s."
            : "Added version %d of %s.";
    context
        .output()
        .change(LAYOUT, result, sentence.formatted(entry.version(), entry.program().signature()));
    if (result.change() == Definition.Change.ADDED) {
      context.say(
          "A device needs a policy to run it: earmark policy add NAME --group GROUP --program "
              + entry.name());
    }
  }
}
