package io.earmark.cli.command;

import io.earmark.cli.output.Layout;
import io.earmark.cli.output.Output;
import io.earmark.cli.output.Text;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.cli.run.Exit;
import io.earmark.cli.run.Stop;
import io.earmark.internal.postgres.admin.Fault;
import io.earmark.internal.postgres.admin.Findings;
import java.util.List;
import picocli.CommandLine.Command;

@Command(
    name = "verify",
    description = {
      "Check every sum, bound, reservation and guard, and name each fault with its remedy.",
      "It reads one snapshot and changes nothing, so it is safe while servers run."
    },
    footer = "  earmark verify")
public final class Verify implements Action {

  private static final Layout<Fault> LAYOUT =
      new Layout<Fault>()
          .with("kind", Fault::kind)
          .with("subject", Fault::subject)
          .with("problem", Fault::problem)
          .with("remedy", Fault::remedy);

  @Override
  public void run(Context context) {
    Findings findings = context.admin().verify();
    List<Fault> faults = findings.faults();
    String scope = "%s column(s) and %s row(s)".formatted(findings.columns(), findings.rows());
    Output output = context.output();
    if (!output.forPeople()) {
      output.list(LAYOUT, faults::forEach);
    } else if (faults.isEmpty()) {
      output.line("No faults in " + scope + ".");
    } else {
      for (Fault fault : faults) {
        output.line(
            "%s: %s: %s".formatted(Text.of(fault.kind()), fault.subject(), fault.problem()));
        output.line("  " + fault.remedy());
      }
    }
    findings.notes().forEach(note -> context.say("Note: " + note));
    if (!faults.isEmpty()) {
      String cut =
          findings.faultCount() > faults.size()
              ? " Only the first " + Findings.MAX_OF_A_KIND + " of each kind are named."
              : "";
      throw new Stop(Exit.FAILED, findings.faultCount() + " fault(s) in " + scope + "." + cut);
    }
  }
}
