package io.earmark.cli.command.rule;

import io.earmark.Claimant;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.cli.output.Text;
import io.earmark.internal.config.Durations;
import io.earmark.internal.policy.Target;
import io.earmark.internal.role.Rule;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A role's rule in words: {@code on quota if holder 'web shop' and older-than 5m then revoke}. */
final class RuleText {

  private static final int MAX_LENGTH = 2000;

  /** Text in single quotes, or a name in which double quotes keep their meaning in SQL. */
  private static final Pattern WORD =
      Pattern.compile("\\G\\s*+(?:'((?:[^']|'')*+)'|((?:[^\\s\"']|\"[^\"]*+\")++))(?=\\s|$)");

  private static final Pattern PLAIN = Pattern.compile("(?:[^\\s\"']|\"[^\"]*+\")++");
  private static final List<String> CONDITIONS = List.of("target", "holder", "role", "older-than");

  private final String text;
  private final Deque<String> words = new ArrayDeque<>();

  private RuleText(String text) {
    this.text = text;
  }

  static Rule parse(String text) {
    if (text.length() > MAX_LENGTH) {
      throw new EarmarkException(
          ErrorCode.BAD_DEFINITION, "A rule has at most " + MAX_LENGTH + " characters.");
    }
    RuleText reader = new RuleText(text.strip());
    reader.split();
    return reader.rule();
  }

  /** The words that {@link #parse} reads as this rule. */
  static String format(Rule rule) {
    StringJoiner conditions = new StringJoiner(" and ", "if ", " ").setEmptyValue("");
    if (rule.target() != null) {
      conditions.add("target " + rule.target().name());
    }
    if (rule.holder() != null) {
      conditions.add("holder " + quoted(rule.holder()));
    }
    if (rule.rivalRole() != null) {
      conditions.add("role " + rule.rivalRole());
    }
    if (rule.olderThan() != null) {
      conditions.add("older-than " + Text.of(rule.olderThan()));
    }
    String when = (rule.event() == null ? "" : "on " + rule.event().label() + " ") + conditions;
    return (when.isEmpty() ? "" : when + "then ")
        + Text.of(rule.action())
        + (rule.action() == Rule.Action.WAIT ? " " + Text.of(rule.patience()) : "");
  }

  private static String quoted(String name) {
    return PLAIN.matcher(name).matches() && !name.contains("\"")
        ? name
        : "'" + name.replace("'", "''") + "'";
  }

  private void split() {
    Matcher word = WORD.matcher(text);
    int end = 0;
    while (word.find()) {
      words.add(word.group(1) == null ? word.group(2) : word.group(1).replace("''", "'"));
      end = word.end();
    }
    if (end < text.length()) {
      throw bad("a quote is not closed, or is in the middle of a word");
    }
  }

  private Rule rule() {
    Claimant event = skip("on") ? constant(Claimant.class) : null;
    Map<String, String> conditions = new HashMap<>();
    for (boolean more = skip("if"); more; more = skip("and")) {
      String condition = oneOf(CONDITIONS);
      if (conditions.put(condition, next("a value for " + condition)) != null) {
        throw bad("it has the condition " + condition + " twice");
      }
    }
    skip("then");
    Rule.Action action = constant(Rule.Action.class);
    Duration patience =
        action == Rule.Action.WAIT ? duration(next("a duration, such as 2s,")) : Duration.ZERO;
    if (!words.isEmpty()) {
      throw bad("'" + words.peek() + "' follows its action. Give each rule a --rule of its own");
    }
    String target = conditions.get("target");
    String holder = conditions.get("holder");
    String age = conditions.get("older-than");
    if (holder != null && holder.startsWith("\"") && !text.contains(quoted(holder))) {
      throw bad("a holder's name goes in single quotes");
    }
    return new Rule(
        event,
        target == null ? null : new Target(target),
        holder,
        conditions.get("role"),
        age == null ? null : duration(age),
        action,
        patience);
  }

  private boolean skip(String keyword) {
    boolean found = keyword.equalsIgnoreCase(words.peek());
    if (found) {
      words.pop();
    }
    return found;
  }

  private String next(String expected) {
    if (words.isEmpty()) {
      throw bad("it ends where " + expected + " should be");
    }
    return words.pop();
  }

  private String oneOf(List<String> choices) {
    String expected = "one of " + String.join(", ", choices);
    String word = next(expected);
    return choices.stream()
        .filter(word::equalsIgnoreCase)
        .findAny()
        .orElseThrow(() -> bad("'" + word + "' stands where " + expected + " should be"));
  }

  private <E extends Enum<E>> E constant(Class<E> type) {
    String word = oneOf(Stream.of(type.getEnumConstants()).map(Text::of).toList());
    return Enum.valueOf(type, word.toUpperCase(Locale.ROOT));
  }

  private Duration duration(String word) {
    try {
      return Durations.parse(word);
    } catch (IllegalArgumentException e) {
      throw new EarmarkException(
          ErrorCode.BAD_DEFINITION, "In the rule \"" + text + "\", " + e.getMessage(), e);
    }
  }

  private EarmarkException bad(String problem) {
    return new EarmarkException(
        ErrorCode.BAD_DEFINITION,
        "Cannot read the rule \"%s\": %s. See: earmark role add --help".formatted(text, problem));
  }
}
