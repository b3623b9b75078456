package io.earmark.bistate;

import java.util.Set;
import java.util.UUID;
import java.util.function.Function;

/** The outcomes of undecided transactions in which a row is there. */
public interface Condition {

  /** Whether that is all of them. */
  default boolean isCertain() {
    return branches().isEmpty();
  }

  /** The branches that it depends on, oldest first, by the ids that {@code earmark tx} shows. */
  Set<UUID> branches();

  /** Whether it holds if these branches commit and all others roll back. */
  boolean holdsIf(Set<UUID> committed);

  /**
   * In words, such as {@code not T2 and T3}, or {@code certain}. It ends in {@code or ...} after 32
   * alternatives. {@code toString} does the same with the branches' ids.
   */
  String describe(Function<UUID, String> names);
}
