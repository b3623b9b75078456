package io.earmark.bench;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.logging.Level;
import java.util.logging.Logger;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.TypeConversionException;
import picocli.CommandLine.UnmatchedArgumentException;

/** The {@code earmark-bench} command. */
@Command(
    name = "earmark-bench",
    header = "Example: earmark-bench hot-row --clients 64 --work-ms 20 --seconds 5%n",
    description = "Measures Earmark and its rivals on an embedded PostgreSQL with fsync on.",
    subcommands = {
      HotRow.class,
      TpcC.class,
      Retail.class,
      ShopOnLiberty.class,
      Endurance.class,
      OpenQuotas.class,
      MassExpiry.class,
      GuardedUpdate.class,
      Overload.class,
      Withdrawals.class,
      Multiversion.class,
      FieldSales.class,
      DeviceScale.class,
      InDoubt.class,
      InDoubtSums.class
    },
    exitCodeListHeading = "%nExit status:%n",
    exitCodeList = {"0:done", "1:failed, or the books do not balance", "2:wrong usage"})
public final class Bench {

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  @Option(
      names = "--verbose",
      scope = ScopeType.INHERIT,
      description = "Show the stack trace of a failure.")
  boolean verbose;

  private Bench() {}

  /** Runs the command and exits with its status. */
  public static void main(String[] args) throws IOException, InterruptedException {
    int limit = heapLimit(args);
    List<String> heap =
        Runtime.getRuntime().maxMemory() >> 20 > limit ? List.of("-Xmx" + limit + "m") : List.of();
    if (!QuickJit.isChosen() || !heap.isEmpty()) {
      System.exit(QuickJit.relaunch(heap, args));
    }
    Logger.getLogger("").setLevel(Level.WARNING);
    System.exit(commandLine().execute(args));
  }

  /** In megabytes. */
  private static int heapLimit(String[] args) {
    Map<String, CommandLine> commands = commandLine().getSubcommands();
    return Arrays.stream(args)
        .map(commands::get)
        .filter(Objects::nonNull)
        .<Object>map(CommandLine::getCommand)
        .filter(
            command ->
                command instanceof SmallHeapBenchmark
                    || command instanceof HotRow
                    || command instanceof DeviceScale)
        .map(
            command ->
                command instanceof DeviceScale ? DeviceScale.HEAP_MB : SmallHeapBenchmark.HEAP_MB)
        .findFirst()
        .orElse(Integer.MAX_VALUE);
  }

  static CommandLine commandLine() {
    Bench bench = new Bench();
    return new CommandLine(bench)
        .setExpandAtFiles(false)
        .registerConverter(Entry.class, oneOf(Entry.values()))
        .registerConverter(Protocol.class, oneOf(Protocol.values()))
        .registerConverter(Format.class, oneOf(Format.values()))
        .setParameterExceptionHandler((mistake, args) -> wrongUsage(mistake))
        .setExecutionExceptionHandler((failure, line, args) -> bench.failed(failure, line));
  }

  /** Picocli's own converter would also accept, and list, the names of the Java constants. */
  private static <T> ITypeConverter<T> oneOf(T[] choices) {
    return name ->
        Arrays.stream(choices)
            .filter(choice -> choice.toString().equals(name))
            .findAny()
            .orElseThrow(
                () ->
                    new TypeConversionException(
                        "'" + name + "' is not one of " + Arrays.toString(choices) + "."));
  }

  /** An option's value, if it is in its range. */
  static int within(CommandSpec spec, String option, int value, int least, int most) {
    if (value < least || value > most) {
      throw new ParameterException(
          spec.commandLine(),
          option + " must be from " + least + " to " + most + ", not " + value + ".");
    }
    return value;
  }

  private static int wrongUsage(ParameterException mistake) {
    CommandLine line = mistake.getCommandLine();
    PrintWriter err = line.getErr();
    err.println(String.valueOf(mistake.getMessage()).replaceAll("[\\p{Cc}\\p{Cf}]", "?"));
    UnmatchedArgumentException.printSuggestions(mistake, err);
    err.println("See: " + line.getCommandSpec().qualifiedName() + " --help");
    return ExitCode.USAGE;
  }

  private int failed(Exception failure, CommandLine line) {
    if (verbose) {
      failure.printStackTrace(line.getErr());
    } else {
      line.getErr().println(failure instanceof RunFailed ? failure.getMessage() : failure);
    }
    return ExitCode.SOFTWARE;
  }
}
