package io.earmark.internal.policy;

import io.earmark.Caller;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A caller, as far as policies care.
 *
 * @param principal its name; null if nobody has signed in
 * @param groups those of its groups that policies name
 */
public record Identity(@Nullable String principal, List<String> groups) {
  /** Asks a caller what these policies need to know. */
  public static Identity of(Caller caller, List<Policy> policies) {
    return new Identity(
        caller.principal().orElse(null),
        policies.stream()
            .map(Policy::group)
            .filter(Objects::nonNull)
            .distinct()
            .filter(caller::isIn)
            .toList());
  }

  /** Whose limits a grant counts against. Anonymous callers are told apart by their holders. */
  public String account(String holder) {
    return principal == null ? "holder " + holder : "principal " + principal;
  }

  /** How messages print it. */
  public String describe() {
    return principal == null ? "an anonymous caller" : principal;
  }
}
