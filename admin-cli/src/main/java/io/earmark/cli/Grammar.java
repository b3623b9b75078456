package io.earmark.cli;

import io.earmark.cli.command.Wait;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Model.UsageMessageSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.TypeConversionException;

/** How every command reads its arguments and lays out its help. */
final class Grammar {

  private Grammar() {}

  static CommandLine of(EarmarkCommand root, Context context, String... args) {
    CommandLine line = new CommandLine(root);
    EarmarkCommand.commandsFor(args).forEach(line::addSubcommand);
    line
        // A key may start with @.
        .setExpandAtFiles(false)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .registerConverter(Duration.class, Wait::duration)
        .registerConverter(BigDecimal.class, Grammar::number)
        .setExecutionStrategy(parsed -> execute(parsed, context));
    exampleFirst(line);
    return line;
  }

  private static int execute(ParseResult parsed, Context context) {
    Integer helped = CommandLine.executeHelpRequest(parsed);
    if (helped != null) {
      return helped;
    }
    List<CommandLine> path = parsed.asCommandLineList();
    CommandLine last = path.get(path.size() - 1);
    if (last.getCommand() instanceof Action action) {
      return context.run(action).status();
    }
    throw new ParameterException(
        last, "Name a command: " + String.join(", ", last.getSubcommands().keySet()) + ".");
  }

  /** Each command has its example as its footer, which this moves to the top. */
  private static void exampleFirst(CommandLine line) {
    List<String> sections = new ArrayList<>(line.getHelpSectionKeys());
    List<String> example =
        List.of(UsageMessageSpec.SECTION_KEY_FOOTER_HEADING, UsageMessageSpec.SECTION_KEY_FOOTER);
    sections.removeAll(example);
    sections.addAll(0, example);
    line.getCommandSpec()
        .usageMessage()
        .sectionKeys(sections)
        .width(100)
        .abbreviateSynopsis(true)
        .sortOptions(false)
        .footerHeading("Example:%n")
        .synopsisHeading("%nUsage: ")
        .descriptionHeading("%n")
        .parameterListHeading("%n")
        .optionListHeading("%nOptions:%n")
        .commandListHeading("%nCommands:%n");
    line.getSubcommands().values().forEach(Grammar::exampleFirst);
  }

  private static BigDecimal number(String text) {
    try {
      return new BigDecimal(text);
    } catch (NumberFormatException e) {
      throw new TypeConversionException("'" + text + "' is not a number such as 5 or -12.50.");
    }
  }
}
