package io.earmark.cli;

import io.earmark.cli.command.column.ColumnGroup;
import io.earmark.cli.command.item.ItemGroup;
import io.earmark.cli.command.tx.TxGroup;
import io.earmark.cli.command.Init;
import io.earmark.cli.command.Verify;
import io.earmark.cli.run.GlobalOptions;
import io.earmark.internal.postgres.Schema;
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
    versionProvider = EarmarkCommand.Release.class,
    subcommands = {Init.class, ColumnGroup.class, ItemGroup.class, TxGroup.class, Verify.class})
final class EarmarkCommand {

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
