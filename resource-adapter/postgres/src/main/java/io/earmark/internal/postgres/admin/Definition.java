package io.earmark.internal.postgres.admin;

/**
 * What came of defining a policy or a role.
 *
 * @param <T> which of the two
 * @param stored it as it is now stored, with its targets spelled as Earmark prints them
 * @param change what that changed
 * @param count how many of its sort there are now
 */
public record Definition<T>(T stored, Change change, int count) {

  /** What a definition changed. */
  public enum Change {
    ADDED,
    REPLACED,
    NONE
  }
}
