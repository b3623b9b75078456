package io.earmark.cli.command.promise;

import io.earmark.Range;
import io.earmark.cli.run.Context;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The ranges on a command line. An option belongs to the item between the same two --and. */
class Ranges {

  private final List<Part> parts = new ArrayList<>(List.of(new Part()));

  @Parameters(
      paramLabel = "TABLE.COLUMN KEY",
      hideParamSyntax = true,
      parameterConsumer = InOrder.class,
      description = "The column and the row's primary key.")
  void words(String[] words) {
    Collections.addAll(current().words, words);
  }

  @Option(
      names = "--take",
      paramLabel = "N",
      parameterConsumer = InOrder.class,
      description = "How much may be taken.")
  void take(String amount) {
    current().set("--take", amount);
  }

  @Option(
      names = "--add",
      paramLabel = "N",
      parameterConsumer = InOrder.class,
      description = "How much may be added.")
  void add(String amount) {
    current().set("--add", amount);
  }

  @Option(
      names = "--and",
      parameterConsumer = InOrder.class,
      description = "Starts another. All are granted, or none.")
  void and(boolean given) {
    parts.add(new Part());
  }

  final List<Part> parts() {
    return parts;
  }

  final Part current() {
    return parts.get(parts.size() - 1);
  }

  final List<Range> ranges(Context context) {
    return parts.stream().map(part -> part.range(context, "a range")).toList();
  }
}
