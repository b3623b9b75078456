package io.earmark.cli.command.tx;

import io.earmark.cli.command.Limit;
import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.postgres.admin.Branches;
import java.util.List;
import java.util.Optional;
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

  private static final Layout<Branches.Multiversion> MULTIVERSION =
      new Layout<Branches.Multiversion>()
          .with("timestamp", Branches.Multiversion::timestamp)
          .with("lease", Branches.Multiversion::lease)
          .with("waitsFor", Branches.Multiversion::waitsFor);

  static final Layout<Branches.Summary> LAYOUT =
      new Layout<Branches.Summary>()
          .with("id", Branches.Summary::id)
          .with("state", Branches.Summary::stage)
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
          .including(MULTIVERSION, tx -> Optional.ofNullable(tx.multiversion()))
          .with("xid", tx -> tx.owner().xid());

  @Option(
      names = "--state",
      paramLabel = "STATE",
      description = "Only those that are active, prepared, committed, withheld or rolled_back.")
  Branches.@Nullable Stage state;

  @Mixin Limit limit;

  @Override
  public void run(Context context) {
    Branches branches = context.admin().branches();
    limit.print(context, LAYOUT, (most, sink) -> branches.list(state, most, sink));
  }
}
