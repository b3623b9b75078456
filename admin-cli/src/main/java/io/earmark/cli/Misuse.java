package io.earmark.cli;

import io.earmark.cli.command.Nearest;
import io.earmark.cli.run.Exit;
import io.earmark.cli.run.Terminal;
import java.util.List;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** Tells someone what is wrong with a command line. */
final class Misuse {

  private Misuse() {}

  static int report(ParameterException e, Terminal terminal) {
    CommandSpec command = e.getCommandLine().getCommandSpec();
    // A mistyped option also leaves its command short of something. The mistake is the cause.
    List<String> unmatched =
        e instanceof UnmatchedArgumentException known
            ? known.getUnmatched()
            : e.getCommandLine().getUnmatchedArguments();
    terminal.say(
        unmatched.isEmpty() ? String.valueOf(e.getMessage()) : unknown(command, unmatched.get(0)));
    terminal.say("See: " + command.qualifiedName() + " --help");
    return Exit.BAD_INPUT.status();
  }

  /** Names only the first unknown word or letter, since what follows could be a password. */
  private static String unknown(CommandSpec command, String word) {
    if (word.startsWith("-")) {
      String option =
          word.startsWith("--")
              ? word.split("=", 2)[0]
              : word.substring(0, Math.min(2, word.length()));
      String hint =
          option.startsWith("--") || command.positionalParameters().isEmpty()
              ? Nearest.hint(option, command.optionsMap().keySet())
              : " Put -- before an argument that starts with a dash.";
      return "Unknown option '" + option + "'." + hint;
    }
    if (command.subcommands().isEmpty()) {
      return "Unexpected argument '" + word + "'.";
    }
    return "Unknown command '" + word + "'." + Nearest.hint(word, command.subcommands().keySet());
  }
}
