package io.earmark.internal.program;

import static java.util.stream.Collectors.joining;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/**
 * The one spelling of tables and columns between a device and its server. A table with no schema is
 * in public.
 */
public final class Names {

  private static final int MAX_LENGTH = 400;
  private static final Pattern BARE = Pattern.compile("[a-z_][a-z0-9_]*");

  private Names() {}

  /** A table's name, from the way in which SQL could write it. */
  public static String table(String typed) {
    return table(parts(typed, 1, "TABLE or SCHEMA.TABLE"));
  }

  static String table(List<String> parts) {
    return parts.stream()
        .skip(parts.size() == 2 && parts.get(0).equals("public") ? 1 : 0)
        .map(Names::quoted)
        .collect(joining("."));
  }

  /** The table in {@code table.column}. */
  public static String tableOf(String column) {
    List<String> parts = parts(column, 2, "TABLE.COLUMN");
    return table(parts.subList(0, parts.size() - 1));
  }

  /** The column in {@code table.column}, as the catalog has it. */
  public static String columnOf(String column) {
    List<String> parts = parts(column, 2, "TABLE.COLUMN");
    return parts.get(parts.size() - 1);
  }

  /** A name that does not depend on a search path. */
  public static String qualified(String table) {
    List<String> parts = parts(table, 1, "TABLE or SCHEMA.TABLE");
    return (parts.size() == 1 ? "public." : "")
        + parts.stream().map(Names::delimited).collect(joining("."));
  }

  /** With quotes if it has more than small letters and digits. */
  public static String quoted(String name) {
    return BARE.matcher(name).matches() ? name : delimited(name);
  }

  /** With quotes, for SQL that is run. */
  public static String delimited(String name) {
    return '"' + name.replace("\"", "\"\"") + '"';
  }

  private static List<String> parts(String typed, int least, String form) {
    try {
      Words words = new Words(typed.length() > MAX_LENGTH || !Type.isStorable(typed) ? "" : typed);
      List<String> parts = new ArrayList<>();
      do {
        Word word = words.next();
        if (word.kind() != Word.Kind.NAME && word.kind() != Word.Kind.QUOTED) {
          throw words.expected("a name");
        }
        parts.add(word.text());
      } while (words.accept("."));
      if (words.peek().kind() != Word.Kind.END
          || parts.size() < least
          || parts.size() > least + 1) {
        throw words.expected("the end");
      }
      return parts;
    } catch (EarmarkException e) {
      throw new EarmarkException(
          least == 1 ? ErrorCode.UNKNOWN_TABLE : ErrorCode.UNKNOWN_COLUMN,
          Type.shown(typed)
              + " is not a name. Write "
              + form
              + ", with double quotes where SQL needs them.");
    }
  }
}
