package io.earmark.cli.command;

import io.earmark.cli.output.Layout;
import io.earmark.cli.output.Text;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.cli.run.Exit;
import io.earmark.cli.run.Stop;
import io.earmark.internal.postgres.Schema;
import io.earmark.internal.postgres.admin.Admin;
import io.earmark.internal.postgres.admin.Installation;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "init",
    description = "Install the earmark schema, or bring it up to this release.",
    footer = {"  earmark init --retention 90d", "  earmark init --print > earmark.sql"})
public final class Init implements Action {

  private record Result(int previousVersion, Duration retention) {}

  private static final Layout<Result> LAYOUT =
      new Layout<Result>()
          .with("version", result -> Schema.VERSION)
          .with("previousVersion", Result::previousVersion)
          .with("retention", Result::retention);

  @Option(
      names = "--print",
      description = "Print the SQL and change nothing. With no database, it starts from nothing.")
  boolean print;

  @Option(
      names = "--retention",
      paramLabel = "DURATION",
      description = "How long history and request ids are kept. 30d at first, then as last set.")
  @Nullable Duration retention;

  @Override
  public void run(Context context) {
    if (retention != null && retention.compareTo(Installation.LEAST_RETENTION) < 0) {
      throw new Stop(Exit.BAD_INPUT, "--retention must be at least 1s.");
    }
    if (print) {
      String setting = retention == null ? "" : Installation.retentionScript(retention);
      context.output().verbatim(Schema.script(installedVersion(context)) + setting);
      return;
    }
    int before = Schema.install(context.dataSource());
    Installation installation = context.admin().installation();
    if (retention != null) {
      installation.setRetention(retention);
    }
    Result result = new Result(before, installation.retention());
    String kept = " History is kept for " + Text.of(result.retention()) + ".";
    context.output().change(LAYOUT, result, done(before) + kept);
  }

  private static int installedVersion(Context context) {
    if (!context.hasDatabase()) {
      return 0;
    }
    try (Admin admin = Admin.connect(context.dataSource())) {
      return admin.installation().version();
    }
  }

  private static String done(int before) {
    if (before == Schema.VERSION) {
      return "The Earmark schema is already at version " + before + ".";
    }
    return before == 0
        ? "Installed the Earmark schema, version " + Schema.VERSION + "."
        : "Migrated the Earmark schema from version " + before + " to " + Schema.VERSION + ".";
  }
}
