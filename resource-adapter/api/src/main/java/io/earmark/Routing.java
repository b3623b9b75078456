package io.earmark;

import java.util.List;

/**
 * Says which of a {@link Router}'s databases has the row with a key. Rows do not move by
 * themselves, so the answer for a key must never change, on any server.
 */
@FunctionalInterface
public interface Routing {

  /**
   * The name of the key's database.
   *
   * @param key the parts of the key, each in a form that is the same however the caller spelled it.
   *     Trailing spaces are gone. Whatever reads as a number is a plain decimal with no needless
   *     zero, so the text {@code "007"} arrives as {@code "7"}. UUIDs and booleans are in lower
   *     case, and dates and times are in ISO 8601, those with a zone in UTC.
   */
  String databaseOf(List<String> key);

  /**
   * Spreads keys evenly over these databases, in whatever order they are named. One more database
   * takes an equal share from each, and no other key moves.
   *
   * <p>A key belongs to the database with the greatest SHA-256 of its name and then each part, all
   * in UTF-8 with a zero byte before each part. This will never change.
   */
  static Routing hashed(String... databases) {
    return new HashedRouting(List.of(databases));
  }
}
