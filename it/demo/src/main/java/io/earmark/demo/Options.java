package io.earmark.demo;

import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.Properties;

/**
 * The demo's {@code -D} options.
 *
 * @param orders the file to replay; empty for a flash sale
 * @param buyers how many order at once
 * @param stock what every product opens with
 * @param stay whether to leave the servers up afterwards
 */
record Options(Optional<Path> orders, int buyers, int stock, boolean stay) {

  private static final int MAX_BUYERS = 500;
  private static final int MAX_STOCK = 1_000_000_000;

  static Options from(Properties properties) {
    return new Options(
        Optional.ofNullable(properties.getProperty("orders")).map(Options::path),
        number("buyers", properties.getProperty("buyers", "32"), 1, MAX_BUYERS),
        number("stock", properties.getProperty("stock", "1000"), 0, MAX_STOCK),
        flag("stay", properties.getProperty("stay", "false")));
  }

  private static Path path(String text) {
    // Maven turns a bare -Dorders into "true".
    if (text.isBlank() || text.equals("true")) {
      throw new BadInputException("-Dorders needs a file: -Dorders=orders.csv");
    }
    // No shell expands a tilde in the middle of a word.
    String expanded =
        text.startsWith("~/") ? System.getProperty("user.home") + text.substring(1) : text;
    try {
      return Path.of(expanded).toAbsolutePath().normalize();
    } catch (InvalidPathException e) {
      throw new BadInputException("-Dorders is not a path: " + e.getMessage());
    }
  }

  private static int number(String name, String text, int min, int max) {
    long number = text.matches("\\d{1,18}") ? Long.parseLong(text) : -1;
    if (number < min || number > max) {
      throw new BadInputException(
          "-D" + name + " is a whole number from " + min + " to " + max + ", not '" + text + "'.");
    }
    return (int) number;
  }

  private static boolean flag(String name, String text) {
    return switch (text) {
      case "", "true" -> true;
      case "false" -> false;
      default ->
          throw new BadInputException("-D" + name + " is true or false, not '" + text + "'.");
    };
  }
}
