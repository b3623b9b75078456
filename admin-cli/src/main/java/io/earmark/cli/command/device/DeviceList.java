package io.earmark.cli.command.device;

import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Devices;
import picocli.CommandLine.Command;

@Command(name = "list", description = "List the devices.", footer = "  earmark device list")
final class DeviceList implements Action {

  private static final Layout<Devices.Entry> LAYOUT =
      new Layout<Devices.Entry>()
          .with("id", Devices.Entry::id)
          .with("principal", Devices.Entry::principal)
          .with("lease", Devices.Entry::lease)
          .with("transactions", Devices.Entry::transactions)
          .with("waiting", Devices.Entry::waiting)
          .with("seenAt", Devices.Entry::seenAt)
          .with("removedAt", Devices.Entry::removedAt);

  @Override
  public void run(Context context) {
    context.output().list(LAYOUT, context.admin().devices()::list);
  }
}
