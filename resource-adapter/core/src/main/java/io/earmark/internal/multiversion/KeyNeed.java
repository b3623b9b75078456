package io.earmark.internal.multiversion;

import io.earmark.internal.escrow.ItemId;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What a write does to one value of a unique key.
 *
 * @param kind what
 * @param item the value, as something to lock
 * @param source the store's number for the index or the foreign key
 * @param name that one's name
 * @param table the number of the written row's table
 * @param image the row that has the value, or refers to it
 */
public record KeyNeed(
    Kind kind,
    ItemId item,
    long source,
    String name,
    int table,
    Map<String, @Nullable String> image) {
  /** In the order in which one write's needs are met, so that a row may refer to itself. */
  public enum Kind {
    UNREFER,
    FREE,
    TAKE,
    REFER
  }

  /** Why it cannot have its lock, if it cannot. */
  public Optional<LockRules.Denial> denial(LockRules rules) {
    return switch (kind) {
      case UNREFER -> rules.unrefer();
      case FREE -> rules.free();
      case TAKE -> rules.write(false);
      case REFER -> rules.refer();
    };
  }

  /**
   * How the write would break the key, if it would.
   *
   * @param count how many rows in the tables have the value or, if it is to be freed, refer to it
   */
  public Optional<String> fault(LockRules rules, long count) {
    return Optional.ofNullable(
        switch (kind) {
          case UNREFER -> null;
          case FREE ->
              count + rules.refs() > 0 ? "other rows refer to it by its key " + name : null;
          case TAKE -> rules.exists(count > 0) ? "another row has the same value of " + name : null;
          case REFER ->
              rules.exists(count > 0)
                  ? null
                  : "the row that it refers to by " + name + " does not exist";
        });
  }

  /** Its lock, for a transaction's latest step. */
  public Lock lock(Party by) {
    return switch (kind) {
      case UNREFER, REFER ->
          new Lock(by, item, by.steps(), false, null, null, kind == Kind.REFER ? 1 : -1);
      case FREE, TAKE ->
          new Lock(
              by,
              item,
              by.steps(),
              true,
              kind == Kind.TAKE ? Lock.Op.INSERT : Lock.Op.DELETE,
              null,
              0);
    };
  }
}
