package io.earmark.bench;

import io.earmark.testkit.Postgres;
import java.io.PrintWriter;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Slow transactions read and write the rows of a small table. */
@Command(
    name = "multiversion",
    headerHeading =
        "Example: earmark-bench multiversion --clients 5,50,125 --write-probability 0.25,1%n%n",
    header = "Slow transactions read and write the rows of a small table.",
    description = {
      "Each reads 12 to 20 of 500 rows, and may write a row just after reading it. A read takes"
          + " 10 ms and a write 20 ms, and each sends 250 to 500 kB at 5 to 10 kB a ms. These are"
          + " sleeps, the same under every contender. An aborted transaction starts again at once,"
          + " with the same rows. The run fails unless the books balance.",
      "",
      "  earmark             read, then update, with many versions",
      "  earmark-for-update  the same, with readForUpdate for a row that it will write",
      "  earmark-two         as earmark, with two versions",
      "  locking             SELECT FOR SHARE, then UPDATE; deadlock_timeout is 10 ms",
      "  locking-for-update  the same, with FOR UPDATE for a row that it will write",
      "  serializable        SELECT, then UPDATE, at SERIALIZABLE",
      "",
      "Aborts and waiting are for each commit. Waiting is all the time spent in calls, those of"
          + " aborted tries too. The ratio is to the faster kind of locking that ran. To divide by"
          + " no commits is to divide by one.",
      ""
    },
    sortOptions = false,
    sortSynopsis = false,
    usageHelpWidth = 100)
final class Multiversion implements Callable<Integer> {

  /** The paper's most. Two rounds' connections fit in the server's 300 while one set is closing. */
  private static final int MAX_CLIENTS = 125;

  /** A warm-up and a window together are within {@link Counters#PATIENCE}. */
  private static final int MAX_SECONDS = 240;

  @Spec CommandSpec spec;

  @Option(
      names = "--clients",
      split = ",",
      paramLabel = "N",
      description = "Transactions at once, each 1 to " + MAX_CLIENTS + ". Default: 50.")
  List<Integer> clients = List.of(50);

  @Option(
      names = "--write-probability",
      split = ",",
      paramLabel = "P",
      description = "That a row is written, each 0 to 1. Default: 0.25.")
  List<Double> writeProbabilities = List.of(0.25);

  @Option(
      names = "--seconds",
      paramLabel = "N",
      description =
          "How long each is measured, 1 to " + MAX_SECONDS + ". Default: ${DEFAULT-VALUE}.")
  int seconds = 14;

  @Option(
      names = "--warm-up-seconds",
      paramLabel = "N",
      description = "How long it runs first, 0 to " + MAX_SECONDS + ". Default: ${DEFAULT-VALUE}.")
  int warmUpSeconds = 3;

  @Option(
      names = "--time-scale",
      paramLabel = "X",
      description = "Multiplies every sleep, 0 to 10. Default: ${DEFAULT-VALUE}.")
  double timeScale = 1;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "Chooses the rows, writes and sleeps. Default: ${DEFAULT-VALUE}.")
  long seed = 1;

  @Option(
      names = "--only",
      split = ",",
      paramLabel = "NAME",
      description = "Run these, in the order given. Default: all but earmark-two.")
  List<Protocol> protocols =
      List.of(
          Protocol.EARMARK,
          Protocol.EARMARK_FOR_UPDATE,
          Protocol.LOCKING,
          Protocol.LOCKING_FOR_UPDATE,
          Protocol.SERIALIZABLE);

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      description = "One of ${COMPLETION-CANDIDATES}. Default: ${DEFAULT-VALUE}.")
  Format format = Format.TABLE;

  @Override
  public Integer call() throws Exception {
    if (clients.isEmpty() || writeProbabilities.isEmpty() || protocols.isEmpty()) {
      throw new ParameterException(
          spec.commandLine(), "--clients, --write-probability and --only each need a value.");
    }
    clients.forEach(count -> within("--clients", count, 1, MAX_CLIENTS));
    writeProbabilities.forEach(probability -> within("--write-probability", probability, 0, 1));
    within("--seconds", seconds, 1, MAX_SECONDS);
    within("--warm-up-seconds", warmUpSeconds, 0, MAX_SECONDS);
    within("--time-scale", timeScale, 0, 10);
    try (Postgres postgres = Postgres.start()) {
      spec.commandLine().getOut().println(format.render(measure(postgres)));
    }
    return ExitCode.OK;
  }

  List<Row> measure(Postgres postgres) throws Exception {
    PrintWriter err = spec.commandLine().getErr();
    err.printf(
        "Each is measured for %s s after %s s, at a time scale of %s; %s%n",
        seconds, warmUpSeconds, timeScale, Trial.platform(postgres));
    List<Row> lines = new ArrayList<>();
    try (Narayana narayana = Narayana.start();
        Counters counters = new Counters(postgres, narayana)) {
      for (double probability : writeProbabilities) {
        for (int count : clients) {
          lines.addAll(
              compare(counters, new Cell(count, probability, Duration.ofSeconds(seconds)), err));
        }
      }
    }
    err.println("The books balance, and verify finds no fault.");
    return lines;
  }

  private List<Row> compare(Counters counters, Cell cell, PrintWriter err)
      throws SQLException, InterruptedException {
    Map<Protocol, Meter.Reading> readings = new LinkedHashMap<>();
    for (Protocol protocol : new LinkedHashSet<>(protocols)) {
      Meter.Reading reading =
          counters.serve(
              protocol,
              Script.draw(cell.clients(), cell.writeProbability(), timeScale, seed),
              Duration.ofSeconds(warmUpSeconds),
              cell.window());
      err.printf(
          "%s, %s clients, write probability %s: %s commits, %s aborts%n",
          protocol, cell.clients(), cell.writeProbability(), reading.commits(), reading.aborts());
      readings.put(protocol, reading);
    }
    return cell.report(readings);
  }

  private void within(String option, Number value, int least, int most) {
    double number = value.doubleValue();
    if (Double.isNaN(number) || number < least || number > most) {
      throw new ParameterException(
          spec.commandLine(),
          option + " must be from " + least + " to " + most + ", not " + value + ".");
    }
  }
}
