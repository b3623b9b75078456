package io.earmark.cli.command.rule;

import io.earmark.cli.command.Effect;
import io.earmark.internal.postgres.admin.Definition;
import picocli.CommandLine.Option;

/** What adding a policy and adding a role share. */
final class Defining {

  @Option(names = "--replace", description = "Replace the one with this name, in one step.")
  boolean replace;

  static Effect effect(Definition<?> result) {
    return result.change() == Definition.Change.NONE ? Effect.ALREADY_DONE : Effect.DONE;
  }

  static String sentence(Definition<?> result, String what, String meaning) {
    return switch (result.change()) {
      case ADDED -> "Added %s: %s.".formatted(what, meaning);
      case REPLACED -> "Replaced %s: %s.".formatted(what, meaning);
      case NONE -> "Already done: there is a %s: %s.".formatted(what, meaning);
    };
  }
}
