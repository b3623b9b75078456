package io.earmark.cli.command.access;

import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.cli.run.Exit;
import io.earmark.cli.run.Stop;
import io.earmark.internal.postgres.admin.Access;
import io.earmark.internal.postgres.admin.Access.Level;
import io.earmark.internal.postgres.admin.Admin;
import io.earmark.internal.postgres.admin.Fault;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "grant",
    description = {
      "Give database roles what they need, also for the columns, tables and releases to come.",
      "It takes away every other privilege on Earmark's schema. With no role, it only repairs."
    },
    footer = {
      "  earmark access grant --run earmark_run --observe earmark_watch",
      "  earmark access grant --run earmark_run --print > roles.sql"
    })
final class AccessGrant implements Action {

  @Option(
      names = "--run",
      paramLabel = "ROLE",
      description = "A role for the adapter's data source.")
  List<String> runners = new ArrayList<>();

  @Option(names = "--observe", paramLabel = "ROLE", description = "A role that only reads.")
  List<String> observers = new ArrayList<>();

  @Option(
      names = "--print",
      description = "Print the SQL, which also creates the roles, and change nothing.")
  boolean print;

  @Override
  public void run(Context context) {
    Map<String, Level> levels = new LinkedHashMap<>();
    runners.forEach(role -> levels.put(role, Level.RUN));
    for (String role : observers) {
      if (levels.put(role, Level.OBSERVE) == Level.RUN) {
        throw new Stop(Exit.BAD_INPUT, "Give " + role + " --run or --observe, not both.");
      }
    }
    if (print) {
      context.output().verbatim(Access.script(levels, existing(context)));
      return;
    }
    Access access = context.admin().access();
    access.grant(levels);
    new AccessList().run(context);
    List<Fault> left = access.faults();
    for (Fault fault : left) {
      context.say(fault.subject() + ": " + fault.problem() + " " + fault.remedy());
    }
    if (!left.isEmpty()) {
      throw new Stop(Exit.FAILED, "Access is granted, but these faults are left for you to mend.");
    }
  }

  private static Set<String> existing(Context context) {
    if (!context.hasDatabase()) {
      return Set.of();
    }
    try (Admin admin = Admin.connect(context.dataSource())) {
      return admin.access().existing();
    }
  }
}
