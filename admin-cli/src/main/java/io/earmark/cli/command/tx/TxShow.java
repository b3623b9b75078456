package io.earmark.cli.command.tx;

import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Branches;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "show",
    description = "Show a transaction and its changes.",
    footer = "  earmark tx show " + TxName.EXAMPLE)
final class TxShow implements Action {

  static final Layout<Branches.Part> PART =
      new Layout<Branches.Part>()
          .with("column", Branches.Part::column)
          .with("key", part -> part.item().key())
          .with("change", Branches.Part::change)
          .with("state", Branches.Part::state)
          .with("failure", Branches.Part::failure);

  private static final Layout<Branches.Detail> LAYOUT =
      new Layout<Branches.Detail>()
          .including(TxList.LAYOUT, detail -> Optional.of(detail.summary()))
          .withList("changes", PART, Branches.Detail::parts);

  @Mixin TxName tx;

  @Override
  public void run(Context context) {
    context.output().object(LAYOUT, tx.find(context));
  }
}
