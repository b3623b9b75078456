package io.earmark.cli.command.column;

import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.GovernedColumn;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine.Command;

@Command(
    name = "list",
    description = "List the governed columns.",
    footer = "  earmark column list")
final class ColumnList implements Action {

  static final Layout<GovernedColumn> LAYOUT =
      new Layout<GovernedColumn>()
          .with("id", GovernedColumn::id)
          .with("column", GovernedColumn::name)
          .with("type", GovernedColumn::type)
          .with("scale", GovernedColumn::scale)
          .with("key", GovernedColumn::key)
          .with("bounds", ColumnList::bounds)
          .with("guarded", GovernedColumn::guarded);

  @Override
  public void run(Context context) {
    context.output().list(LAYOUT, context.admin().columns().list()::forEach);
  }

  static List<String> bounds(GovernedColumn column) {
    return Stream.concat(
            column.declared().stream(), column.adopted().stream().map(bound -> bound + " by CHECK"))
        .toList();
  }
}
