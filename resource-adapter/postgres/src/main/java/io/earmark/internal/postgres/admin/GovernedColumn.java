package io.earmark.internal.postgres.admin;

import io.earmark.internal.escrow.Shell;
import java.util.List;
import java.util.Set;

/**
 * A governed column as an operator sees it.
 *
 * @param id its number
 * @param name the name by which commands find it now
 * @param type its SQL type
 * @param scale the decimal places of an amount
 * @param key the columns of the primary key
 * @param declared the bounds that it was added with, such as {@code min 0}
 * @param adopted the bounds taken from CHECK constraints, in the same form
 * @param readable whether its table and Earmark's view of it still exist
 * @param guarded whether every guard is there and switched on
 */
public record GovernedColumn(
    int id,
    String name,
    String type,
    int scale,
    List<String> key,
    List<String> declared,
    List<String> adopted,
    boolean readable,
    boolean guarded) {

  private static final Set<String> WHOLE = Set.of("smallint", "integer", "bigint");

  /** The command that adds it as it is now, and so repairs its guards. */
  String addCommand() {
    StringBuilder command = new StringBuilder("earmark column add " + Shell.word(name));
    for (String bound : declared) {
      String[] parts = bound.split(" ", 2);
      command.append(" --").append(parts[0]).append(' ').append(Shell.word(parts[1]));
    }
    return WHOLE.contains(type) ? command.toString() : command + " --scale " + scale;
  }
}
