package io.earmark.internal.postgres.admin;

/**
 * Something that must never be so.
 *
 * @param kind which check found it
 * @param subject the item, cell, column, table, reservation or owner
 * @param problem what is wrong, with its figures
 * @param remedy what to do about it
 */
public record Fault(Kind kind, String subject, String problem, String remedy) {

  /** The kinds of fault. Each has an entry in {@code docs/commands.md}. */
  public enum Kind {
    TABLE_DROPPED,
    OBJECT_DROPPED,
    GUARD_MISSING,
    GUARD_OFF,
    GRANT_MISSING,
    EXPOSED,
    UNFIT,
    WRONG_SUM,
    NO_ITEM,
    NO_OWNER,
    NO_PROMISE,
    NO_RESERVATION,
    CONFLICT,
    COLUMN_GONE,
    NOT_UNDONE,
    OUTSIDE_BOUNDS,
    OVERPROMISED,
    ROW_GONE,
    NULL_VALUE,
    STUCK
  }
}
