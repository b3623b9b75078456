package io.earmark.connector.internal.caller;

import io.earmark.Caller;
import java.security.Principal;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A principal, and the container's test for its groups. */
record SignedIn(String name, Predicate<String> membership) implements Caller {

  /** For an API that has no principal when nobody has signed in. */
  static Caller orAnonymous(@Nullable Principal principal, Predicate<String> membership) {
    return principal == null ? ANONYMOUS : new SignedIn(principal.getName(), membership);
  }

  @Override
  public Optional<String> principal() {
    return Optional.of(name);
  }

  @Override
  public boolean isIn(String group) {
    return membership.test(group);
  }
}
