package io.earmark.fieldsales;

import io.earmark.EarmarkException;
import io.earmark.Key;
import io.earmark.Range;
import io.earmark.Reservation;
import io.earmark.device.Call;
import io.earmark.device.Device;
import io.earmark.device.Receipt;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintWriter;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands, each of which is one call of the {@link Device}. */
@Command(
    name = "",
    subcommands = CommandLine.HelpCommand.class,
    footer = "Put quotes around a value with spaces. End with quit.")
final class Shell {

  private static final Pattern WORD = Pattern.compile("\"([^\"]*)\"|\\S+");

  private final Device device;
  private final Screen screen;
  private final PrintWriter out;

  Shell(Device device, PrintWriter out) {
    this.device = device;
    this.out = out;
    this.screen = new Screen(out);
  }

  void run(BufferedReader in) throws IOException {
    CommandLine commands =
        new CommandLine(this)
            .setOut(out)
            .setErr(out)
            .setExpandAtFiles(false)
            .setCaseInsensitiveEnumValuesAllowed(true)
            .registerConverter(Duration.class, Shell::duration)
            .registerConverter(
                Reservation.Kind.class, word -> constant(Reservation.Kind.class, word))
            .registerConverter(Receipt.Level.class, word -> constant(Receipt.Level.class, word))
            .setExecutionExceptionHandler(
                (failure, command, parsed) -> {
                  screen.say(
                      failure instanceof EarmarkException
                          ? String.valueOf(failure.getMessage())
                          : failure.toString());
                  return 1;
                });
    screen.say("Device " + device.id() + ". Type help for the commands.");
    for (String line = prompt(in);
        line != null && !line.strip().equals("quit");
        line = prompt(in)) {
      String[] words =
          WORD.matcher(line)
              .results()
              .map(word -> word.group(1) == null ? word.group() : word.group(1))
              .toArray(String[]::new);
      if (words.length > 0) {
        commands.execute(words);
      }
    }
  }

  private @Nullable String prompt(BufferedReader in) throws IOException {
    out.print("> ");
    out.flush();
    return in.readLine();
  }

  private static Duration duration(String text) {
    try {
      return Duration.parse((text.endsWith("d") ? "P" : "PT") + text);
    } catch (DateTimeParseException e) {
      throw new CommandLine.TypeConversionException("write a duration such as 90s, 30m, 8h or 2d");
    }
  }

  private static <E extends Enum<E>> E constant(Class<E> type, String word) {
    List<E> all = List.of(type.getEnumConstants());
    return all.stream()
        .filter(one -> Screen.words(one).equals(word))
        .findAny()
        .orElseThrow(
            () ->
                new CommandLine.TypeConversionException(
                    "choose from " + all.stream().map(Screen::words).toList()));
  }

  @Command(description = "Keep a copy of a table's rows: cache product")
  void cache(
      @Parameters(paramLabel = "TABLE") String table,
      @Parameters(paramLabel = "PREDICATE", arity = "0..1", defaultValue = "true") String predicate,
      @Option(names = "--columns", paramLabel = "COLUMN", split = ",")
          @Nullable List<String> columns) {
    device.cache(table, columns == null ? List.of() : columns, predicate);
    screen.say("Cached " + table + ".");
  }

  @Command(description = "Show cached rows, as they will be if all goes well: show product")
  void show(
      @Parameters(paramLabel = "TABLE") String table,
      @Parameters(paramLabel = "PREDICATE", arity = "0..1", defaultValue = "true") String predicate,
      @Option(names = "--committed", description = "Leave out what is only tentative.")
          boolean committed) {
    screen.rows(
        device.rows(committed ? Device.View.COMMITTED : Device.View.TENTATIVE, table, predicate));
  }

  @Command(description = "Ask for a lease, or make it last longer: lease 8h")
  void lease(@Parameters(paramLabel = "DURATION") Duration duration) {
    device.lease(duration);
    status();
  }

  @Command(
      description = {
        "Reserve something: reserve escrow product.stock BLUE 15",
        "  reserve value-use product.price BLUE",
        "  reserve value-change seat.passenger IC-10,4A",
        "  reserve slot datebook \"day = '2030-02-18'\"",
        "  reserve shared-slot orders true"
      })
  void reserve(
      @Parameters(paramLabel = "KIND") Reservation.Kind kind,
      @Parameters(paramLabel = "COLUMN|TABLE") String target,
      @Parameters(paramLabel = "KEY|PREDICATE") String which,
      @Parameters(paramLabel = "AMOUNT", arity = "0..1", defaultValue = "1") BigDecimal amount) {
    device.reserve(
        switch (kind) {
          case ESCROW -> Reservation.escrow(Range.take(target, key(which), amount));
          case SLOT, SHARED_SLOT -> new Reservation.OfRows(kind, target, which, List.of(), null);
          default -> new Reservation.OfCell(kind, target, key(which), null);
        });
    status();
  }

  private static Key key(String parts) {
    return Key.of((Object[]) parts.split(",", -1));
  }

  @Command(description = "Top up stock whenever it runs low: keep product.stock BLUE 5 15")
  void keep(
      @Parameters(paramLabel = "COLUMN") String column,
      @Parameters(paramLabel = "KEY") String key,
      @Parameters(paramLabel = "LOW") BigDecimal low,
      @Parameters(paramLabel = "HIGH") BigDecimal high) {
    device.keep(column, key(key), low, high);
    screen.say("From the next sync on, it keeps " + low + " to " + high + ".");
  }

  @Command(description = "Give one reservation back, by its number in status: cancel 2")
  void cancel(@Parameters(paramLabel = "NUMBER") int number) {
    device.reservations().stream()
        .filter(one -> one.id().number() == number)
        .findAny()
        .ifPresentOrElse(
            one -> device.cancel(one.id()),
            () -> screen.say("There is no reservation " + number + "."));
    status();
  }

  @Command(description = "Give the lease back, with all that is left of it.")
  void release() {
    device.release();
    status();
  }

  @Command(
      name = "run",
      description = {
        "Run a program: run place_order \"Corner Shop\" BLUE 10 50",
        "  run book_seat IC-10 Smith 100",
        "  run make_appointment Demo 2030-02-17 10 2030-02-18 9"
      })
  void submit(
      @Parameters(paramLabel = "PROGRAM", index = "0") String program,
      @Parameters(paramLabel = "ARGUMENT", index = "1..*") @Nullable List<String> arguments,
      @Option(
              names = "--require",
              paramLabel = "LEVEL",
              description = "This guarantee or nothing: full, read, pre-condition.")
          Receipt.@Nullable Level least,
      @Option(
              names = "--wait",
              paramLabel = "DURATION",
              defaultValue = "0s",
              description = "If it fails, try again as reservations end.")
          Duration patience,
      @Option(
              names = "--first-possible",
              description = "Let the server take an earlier alternative.")
          boolean firstPossible) {
    Call call =
        Call.of(program, arguments == null ? new Object[0] : arguments.toArray())
            .waitingUpTo(patience);
    call = least == null ? call : call.requiring(least);
    screen.receipt(device.submit(firstPossible ? call.firstPossible() : call), true);
  }

  @Command(description = "Behave as if there were no network.")
  void offline() {
    device.setOffline(true);
    screen.say("Offline.");
  }

  @Command(aliases = "online", description = "Go online, send the queue, and refresh.")
  void sync() {
    device.setOffline(false);
    screen.say("In sync: " + device.sync() + " transaction(s) have ended. See receipts.");
  }

  @Command(description = "Show what has come of each transaction.")
  void receipts(@Parameters(paramLabel = "AFTER", arity = "0..1", defaultValue = "0") long after) {
    device.receipts(after, Device.MAX_QUEUED).forEach(receipt -> screen.receipt(receipt, false));
  }

  @Command(description = "Show the programs.")
  void programs() {
    device.programs().forEach(screen::say);
  }

  @Command(description = "Show the lease, the reservations and the queue.")
  void status() {
    screen.say(
        device
                .timeLeft()
                .map(
                    left ->
                        "Guarantees for " + left.toHours() + " h " + left.toMinutesPart() + " min.")
                .orElse("No guarantees: no lease is known to have time left.")
            + " Queued: "
            + device.queued()
            + ".");
    device.reservations().forEach(screen::reservation);
  }
}
