package io.earmark.cli.command.tx;

import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.BiStateWork;
import io.earmark.internal.postgres.admin.Branches;
import io.earmark.internal.postgres.admin.RowLocks;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "show",
    description =
        "Show a transaction, its changes, locks, versions and bi-state rows, and whom it waits for.",
    footer = "  earmark tx show " + TxName.EXAMPLE)
final class TxShow implements Action {

  static final Layout<Branches.Part> PART =
      new Layout<Branches.Part>()
          .with("column", Branches.Part::column)
          .with("key", part -> part.item().key())
          .with("change", Branches.Part::change)
          .with("state", Branches.Part::state)
          .with("failure", Branches.Part::failure);

  private static final Layout<RowLocks.Lock> LOCK =
      new Layout<RowLocks.Lock>()
          .with("table", RowLocks.Lock::table)
          .with("key", RowLocks.Lock::key)
          .with("lock", RowLocks.Lock::kind)
          .with("writer", RowLocks.Lock::writer);

  private static final Layout<RowLocks.Version> VERSION =
      new Layout<RowLocks.Version>()
          .with("table", RowLocks.Version::table)
          .with("key", RowLocks.Version::key)
          .with("op", RowLocks.Version::op)
          .with("values", RowLocks.Version::values);

  private static final Layout<BiStateWork.Row> ROW =
      new Layout<BiStateWork.Row>()
          .with("table", BiStateWork.Row::table)
          .with("key", BiStateWork.Row::key)
          .with("failure", BiStateWork.Row::failure);

  private static final Layout<BiStateWork.ReadLock> READ_LOCK =
      new Layout<BiStateWork.ReadLock>()
          .with("table", BiStateWork.ReadLock::table)
          .with("where", BiStateWork.ReadLock::where);

  private static final Layout<Branches.Detail> LAYOUT =
      new Layout<Branches.Detail>()
          .including(TxList.LAYOUT, detail -> Optional.of(detail.summary()))
          .with(
              "failure",
              detail ->
                  Optional.ofNullable(detail.summary().multiversion())
                      .map(Branches.Multiversion::failure)
                      .orElse(null))
          .withList("changes", PART, Branches.Detail::parts)
          .withList("locks", LOCK, Branches.Detail::locks)
          .withList("versions", VERSION, Branches.Detail::versions)
          .withList("rows", ROW, detail -> detail.biState().rows())
          .withList("readLocks", READ_LOCK, detail -> detail.biState().readLocks());

  @Mixin TxName tx;

  @Override
  public void run(Context context) {
    context.output().object(LAYOUT, tx.find(context));
  }
}
