package io.earmark.cli.command.promise;

import io.earmark.Key;
import io.earmark.Reservation;
import io.earmark.cli.command.Nearest;
import io.earmark.cli.run.Context;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import picocli.CommandLine.Option;

/** The reservations on a command line. One with no kind has that of the one before. */
final class Reserving extends Ranges {

  private static final String KIND = "--kind";
  private static final String WHERE = "--where";
  private static final String PARAM = "--param";
  private static final String SHOW = "--show";
  private static final String SHOW_NULL = "--show-null";
  private static final String SHOW_IN = "--show-in";

  @Option(
      names = KIND,
      paramLabel = "KIND",
      parameterConsumer = InOrder.class,
      description = "escrow, value-use, value-change, shared-value-change, slot or shared-slot.")
  void kind(String kind) {
    current().set(KIND, kind);
  }

  @Option(
      names = WHERE,
      paramLabel = "PREDICATE",
      parameterConsumer = InOrder.class,
      description = "A slot's rows, in SQL. A slot names only its TABLE, and no key.")
  void where(String predicate) {
    current().set(WHERE, predicate);
  }

  @Option(
      names = PARAM,
      paramLabel = "VALUE",
      parameterConsumer = InOrder.class,
      description = "What the next ? in the predicate stands for.")
  void parameter(String value) {
    if (current().parameters.isEmpty()) {
      current().set(PARAM, value);
    }
    current().parameters.add(value);
  }

  @Option(
      names = SHOW,
      paramLabel = "VALUE",
      parameterConsumer = InOrder.class,
      description = "A temporary value for others to see, undone if the reservation ends unused.")
  void show(String value) {
    current().set(SHOW, value);
  }

  @Option(
      names = SHOW_NULL,
      parameterConsumer = InOrder.class,
      description = "As --show, with null for the value.")
  void showNull(boolean given) {
    current().set(SHOW_NULL, "");
  }

  @Option(
      names = SHOW_IN,
      paramLabel = "COLUMN",
      parameterConsumer = InOrder.class,
      description = "The column of a slot's temporary value.")
  void showIn(String column) {
    current().set(SHOW_IN, column);
  }

  static Reservation.Kind kindOf(String label) {
    List<String> labels =
        Stream.of(Reservation.Kind.values()).map(Reservation.Kind::label).toList();
    return Stream.of(Reservation.Kind.values())
        .filter(kind -> kind.label().equalsIgnoreCase(label))
        .findAny()
        .orElseThrow(
            () -> Part.misuse("Unknown kind '" + label + "'." + Nearest.hint(label, labels)));
  }

  boolean isEmpty() {
    return parts().size() == 1 && current().isEmpty();
  }

  List<Reservation> reservations(Context context) {
    List<Reservation> reservations = new ArrayList<>();
    Optional<String> kind = Optional.empty();
    for (Part part : parts()) {
      kind = part.option(KIND).isPresent() ? part.option(KIND) : kind;
      String label = kind.orElseThrow(() -> Part.misuse("Give the reservation's " + KIND + "."));
      reservations.add(reservation(context, kindOf(label), part));
    }
    return reservations;
  }

  private static Reservation reservation(Context context, Reservation.Kind kind, Part part) {
    String what = "a reservation of kind " + kind.label();
    return switch (kind) {
      case ESCROW -> Reservation.escrow(part.range(context, what, KIND));
      case VALUE_USE, SHARED_VALUE_CHANGE -> cell(context, kind, part, what, Set.of(KIND));
      case VALUE_CHANGE -> cell(context, kind, part, what, Set.of(KIND, SHOW, SHOW_NULL));
      case SHARED_SLOT -> rows(kind, part, what, Set.of(KIND, WHERE, PARAM));
      case SLOT -> rows(kind, part, what, Set.of(KIND, WHERE, PARAM, SHOW, SHOW_NULL, SHOW_IN));
    };
  }

  private static Reservation cell(
      Context context, Reservation.Kind kind, Part part, String what, Set<String> options) {
    part.require(what, List.of("TABLE.COLUMN", "KEY"), options);
    boolean shows = shows(part);
    String column = part.words.get(0);
    Key key = context.engine().parseKey(column, part.words.get(1));
    Reservation.OfCell cell = new Reservation.OfCell(kind, column, key, null);
    return shows ? cell.showing(part.option(SHOW).orElse(null)) : cell;
  }

  private static Reservation rows(
      Reservation.Kind kind, Part part, String what, Set<String> options) {
    part.require(what, List.of("TABLE"), options);
    String where =
        part.option(WHERE)
            .orElseThrow(() -> Part.misuse("Give the rows of " + what + " with " + WHERE + "."));
    Optional<String> column = part.option(SHOW_IN);
    if (shows(part) != column.isPresent()) {
      throw Part.misuse("A slot's temporary value needs both --show VALUE and --show-in COLUMN.");
    }
    Reservation.OfRows rows =
        new Reservation.OfRows(
            kind, part.words.get(0), where, List.<Object>copyOf(part.parameters), null);
    return column.isPresent() ? rows.showing(column.get(), part.option(SHOW).orElse(null)) : rows;
  }

  private static boolean shows(Part part) {
    if (part.option(SHOW).isPresent() && part.option(SHOW_NULL).isPresent()) {
      throw Part.misuse("Give " + SHOW + " or " + SHOW_NULL + ", not both.");
    }
    return part.option(SHOW).isPresent() || part.option(SHOW_NULL).isPresent();
  }
}
