package io.earmark.cli.command.tx;

import io.earmark.cli.command.Limit;
import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.postgres.admin.Branches;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "list",
    description =
        "List the transactions that are open, forced, preempted or not yet terminated, oldest first.",
    footer = "  earmark tx list --state prepared")
final class TxList implements Action {

  static final Layout<Branches.Summary> LAYOUT =
      new Layout<Branches.Summary>()
          .with("id", tx -> tx.owner().id())
          .with("state", tx -> tx.owner().state())
          .with("heuristic", tx -> tx.owner().heuristic())
          .with("claims", Branches.Summary::claims)
          .with("unterminated", Branches.Summary::unterminated)
          .with("since", Branches.Summary::startedAt)
          .with(
              "until",
              tx -> tx.owner().state() == Owner.State.ACTIVE ? tx.owner().deadline() : null)
          .with("endedAt", tx -> tx.owner().endedAt())
          .with("role", tx -> tx.owner().role())
          .with("uses", tx -> List.copyOf(tx.owner().sources()))
          .with("cause", tx -> tx.owner().cause())
          .with("xid", tx -> tx.owner().xid());

  @Option(
      names = "--state",
      paramLabel = "STATE",
      description = "Only those that are active, prepared, committed or rolled_back.")
  Owner.@Nullable State state;

  @Mixin Limit limit;

  @Override
  public void run(Context context) {
    Branches branches = context.admin().branches();
    limit.print(context, LAYOUT, (most, sink) -> branches.list(state, most, sink));
  }
}
