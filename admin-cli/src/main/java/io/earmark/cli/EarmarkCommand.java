package io.earmark.cli;

import io.earmark.cli.command.Init;
import io.earmark.cli.command.Verify;
import io.earmark.cli.command.access.AccessGroup;
import io.earmark.cli.command.bistate.ConstraintGroup;
import io.earmark.cli.command.bistate.Query;
import io.earmark.cli.command.column.ColumnGroup;
import io.earmark.cli.command.column.TableGroup;
import io.earmark.cli.command.device.DeviceGroup;
import io.earmark.cli.command.device.ProgramGroup;
import io.earmark.cli.command.item.ItemGroup;
import io.earmark.cli.command.outbox.OutboxGroup;
import io.earmark.cli.command.promise.LeaseGroup;
import io.earmark.cli.command.promise.QuotaGroup;
import io.earmark.cli.command.promise.ReservationGroup;
import io.earmark.cli.command.rule.PolicyGroup;
import io.earmark.cli.command.rule.RoleGroup;
import io.earmark.cli.command.tx.TxGroup;
import io.earmark.cli.run.GlobalOptions;
import io.earmark.internal.postgres.Schema;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine.Command;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The root of the tree of commands. */
@Command(
    name = "earmark",
    description =
        "Operates Earmark straight on its database, so it works while every server is down.",
    footer = {
      "  export EARMARK_DB='jdbc:postgresql://localhost/shop?user=shop'",
      "  earmark init",
      "  earmark column add product.stock --min 0",
      "  earmark item adjust product.stock 85123A --by -2"
    },
    exitCodeListHeading = "%nExit status:%n",
    exitCodeList = {
      "0:done, now or before",
      "1:failed, or verify found a fault",
      "2:wrong usage or bad input",
      "3:refused by a rule"
    },
    versionProvider = EarmarkCommand.Release.class)
final class EarmarkCommand {

  private static final List<Class<?>> COMMANDS =
      List.of(
          Init.class,
          ColumnGroup.class,
          TableGroup.class,
          ItemGroup.class,
          QuotaGroup.class,
          LeaseGroup.class,
          ReservationGroup.class,
          PolicyGroup.class,
          RoleGroup.class,
          ProgramGroup.class,
          DeviceGroup.class,
          ConstraintGroup.class,
          Query.class,
          TxGroup.class,
          OutboxGroup.class,
          AccessGroup.class,
          Verify.class);

  @Mixin final GlobalOptions options;

  @Option(names = "--version", versionHelp = true, description = "Print the version.")
  boolean version;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Print this help.")
  boolean help;

  EarmarkCommand(GlobalOptions options) {
    this.options = options;
  }

  /** The commands that a command line needs. Loading them all would slow every start. */
  static List<Class<?>> commandsFor(String... args) {
    List<Class<?>> named =
        COMMANDS.stream()
            .filter(
                type -> args.length > 0 && type.getAnnotation(Command.class).name().equals(args[0]))
            .toList();
    return named.isEmpty() ? COMMANDS : named;
  }

  /** The version in the jar's manifest. */
  static final class Release implements IVersionProvider {
    @Override
    public String[] getVersion() {
      String release = Main.class.getPackage().getImplementationVersion();
      return new String[] {
        "earmark %s (schema %s)"
            .formatted(Objects.requireNonNullElse(release, "unpackaged"), Schema.VERSION)
      };
    }
  }
}
