package io.earmark.cli.command.device;

import io.earmark.Caller;
import io.earmark.LeaseHandle;
import io.earmark.cli.command.Effect;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Devices;
import java.util.UUID;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "remove",
    description =
        "Shut a device out for good, and revoke its lease. What it has yet to send is lost.",
    footer = "  earmark device remove 3f2a9c")
final class DeviceRemove implements Action {

  @Parameters(paramLabel = "ID", description = "The device's id, or the start of it.")
  String id;

  @Option(names = "--dry-run", description = "Say what would happen, and change nothing.")
  boolean dryRun;

  @Override
  public void run(Context context) {
    Devices.Entry device = context.admin().devices().find(id);
    String name = device.id().toString();
    String what = "device " + name + " of " + device.principal();
    String consequence =
        "Removing "
            + what
            + " revokes its lease, and loses the transactions that it has yet to send.";
    if (device.removedAt() != null && device.lease() == null) {
      Effect.ALREADY_DONE.print(context, name, "Already done: " + what + " has been removed.");
    } else if (dryRun) {
      Effect.DRY_RUN.print(context, name, consequence);
    } else {
      context.confirm(consequence);
      context.admin().devices().remove(device.id());
      UUID lease = context.admin().devices().find(name).lease();
      if (lease != null) {
        context
            .engine()
            .leases(Caller.of(context.admin().user()))
            .revoke(new LeaseHandle(lease), "its device was removed");
      }
      Effect.DONE.print(context, name, "Removed " + what + ".");
    }
  }
}
