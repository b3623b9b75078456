package io.earmark.internal.role;

import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * A name with rules. The first rule that matches a claim in the way says what is done about it.
 *
 * @param name what applications call it
 * @param exclusive whether the first transaction in this role on an item keeps a second off it
 * @param rules its rules, in order
 */
public record Role(String name, boolean exclusive, List<Rule> rules) {
  /** The built-in role. No role preempts a transaction that has it. */
  public static final String OWNER = "owner";

  /** The most rules in a role. */
  public static final int MAX_RULES = 100;

  /** What the first rule that matches says about a claim, for a request that has waited so long. */
  public Optional<Rule.Action> actionOn(Rival rival, Duration waited) {
    return rules.stream().filter(rule -> rule.matches(rival, waited)).map(Rule::action).findFirst();
  }

  /** The longest that one of its rules waits. */
  public Duration longestWait() {
    return rules.stream().map(Rule::patience).max(Comparator.naturalOrder()).orElse(Duration.ZERO);
  }
}
