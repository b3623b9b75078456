package io.earmark.cli.command.promise;

import java.util.ArrayList;
import java.util.List;
import java.util.Stack;
import picocli.CommandLine.IParameterConsumer;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParameterException;

/** Hands each occurrence of an option to its method as it is met, so that their order counts. */
final class InOrder implements IParameterConsumer {

  @Override
  public void consumeParameters(Stack<String> args, ArgSpec arg, CommandSpec command) {
    if (arg.type() == boolean.class) {
      arg.setValue(true);
    } else if (arg instanceof OptionSpec option) {
      if (args.isEmpty() || isOption(args.peek(), command)) {
        throw new ParameterException(
            command.commandLine(), option.longestName() + " needs " + option.paramLabel() + ".");
      }
      arg.setValue(args.pop());
    } else {
      // A key may start with a dash, and only the last of several could come after "--".
      List<String> words = new ArrayList<>(List.of(args.pop()));
      if (!args.isEmpty() && !args.peek().startsWith("--") && !isOption(args.peek(), command)) {
        words.add(args.pop());
      }
      arg.setValue(words.toArray(String[]::new));
    }
  }

  private static boolean isOption(String word, CommandSpec command) {
    return command.optionsMap().containsKey(word.split("=", 2)[0]);
  }
}
