package io.earmark.cli.command.promise;

import io.earmark.Key;
import io.earmark.Range;
import io.earmark.cli.run.Context;
import io.earmark.cli.run.Exit;
import io.earmark.cli.run.Stop;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What a command line says of one range or reservation: the words between two of its --and. */
final class Part {

  final List<String> words = new ArrayList<>();
  final List<String> parameters = new ArrayList<>();
  private final Map<String, String> options = new LinkedHashMap<>();
  private @Nullable String repeated;

  static Stop misuse(String problem) {
    return new Stop(Exit.BAD_INPUT, problem);
  }

  void set(String option, String value) {
    repeated = options.put(option, value) == null ? repeated : option;
  }

  Optional<String> option(String name) {
    return Optional.ofNullable(options.get(name));
  }

  boolean isEmpty() {
    return words.isEmpty() && options.isEmpty();
  }

  /** Checks that it has these arguments, and no option but these. */
  void require(String what, List<String> arguments, Set<String> allowed) {
    if (repeated != null || words.size() > arguments.size()) {
      throw misuse(
          "%s is one too many for %s. Put --and between several."
              .formatted(
                  repeated != null ? repeated : "'" + words.get(arguments.size()) + "'", what));
    }
    if (words.size() < arguments.size()) {
      throw misuse("Name the %s of %s.".formatted(String.join(" and ", arguments), what));
    }
    for (String option : options.keySet()) {
      if (!allowed.contains(option)) {
        throw misuse("%s does not go with %s.".formatted(option, what));
      }
    }
  }

  /** Its item and amounts. The options that it may have are those of a range, and these. */
  Range range(Context context, String what, String... others) {
    Set<String> allowed = new HashSet<>(List.of(others));
    Collections.addAll(allowed, "--take", "--add");
    require(what, List.of("TABLE.COLUMN", "KEY"), allowed);
    if (option("--take").or(() -> option("--add")).isEmpty()) {
      throw misuse("Give --take, --add or both for %s[%s].".formatted(words.get(0), words.get(1)));
    }
    BigDecimal take = amount("--take");
    BigDecimal add = amount("--add");
    Key key = context.engine().column(words.get(0)).parseKey(words.get(1));
    return new Range(words.get(0), key, take, add);
  }

  private BigDecimal amount(String name) {
    String text = option(name).orElse("0");
    try {
      return new BigDecimal(text);
    } catch (NumberFormatException e) {
      throw misuse("%s '%s' is not a number such as 5 or 12.50.".formatted(name, text));
    }
  }
}
