package io.earmark;

/** Why a call was refused or failed. Each code has an entry in {@code docs/errors.md}. */
public enum ErrorCode {
  /** Less is available than a take asks for. */
  NOT_ENOUGH(101),
  /** There is less room below the maximum than an add needs. */
  NO_ROOM(102),
  /** The request id was used before, for other changes. */
  REQUEST_ID_REUSED(103),
  /** A guard stopped plain SQL from breaking a bound, a claim or a committed change. */
  GUARD(104),
  /** A column or table cannot be removed while it has open claims or unterminated changes. */
  COLUMN_IN_USE(105),
  /** The branch is in a state that does not allow what an operator asked. */
  BRANCH_STATE(106),
  /** The quota or lease has been used, released, revoked, or has expired. */
  ENDED(107),
  /** Someone else's claim is in the way. */
  CONFLICT(108),
  /** No policy allows it. */
  NOT_PERMITTED(109),
  /** Another transaction in the same exclusive role has the item. */
  ROLE_TAKEN(110),
  /**
   * A younger transaction has locked the row first, or two wait for each other. This one can only
   * roll back, and should be tried again.
   */
  LOST(111),
  /** A multiversion or bi-state write would break a type or a constraint. */
  CONSTRAINT(112),
  /** A device's request has arrived before one that goes first, or after one that replaces it. */
  OUT_OF_ORDER(113),
  /** Too much depends on undecided transactions: a limit is reached, or an answer is not unique. */
  IN_DOUBT(114),

  /** No such table. */
  UNKNOWN_TABLE(201),
  /** No such column, or Earmark does not govern it. */
  UNKNOWN_COLUMN(202),
  /** No row has this key. */
  UNKNOWN_KEY(203),
  /** The key does not fit the table's primary key. */
  BAD_KEY(204),
  /** The amount is zero, negative, finer than the column's scale, or too large. */
  BAD_AMOUNT(205),
  /** The request is empty or too large, or its id or wait is out of range. */
  BAD_REQUEST(206),
  /** The row's value, or the column that bounds it, is null. */
  NULL_VALUE(207),
  /** The row is already outside its bounds. */
  OUTSIDE_BOUNDS(208),
  /** The table or column is of a kind that Earmark cannot govern. */
  CANNOT_GOVERN(209),
  /** A bound cannot be read, leaves no value, or differs from the one in force. */
  BAD_BOUND(210),
  /** No branch has this id. */
  UNKNOWN_BRANCH(211),
  /** No quota, lease or reservation has this id. */
  UNKNOWN_CLAIM(212),
  /** A slot's predicate cannot be read, or is outside the subset of SQL that slots allow. */
  BAD_PREDICATE(213),
  /** No role, policy, subscription or event has this name or id. */
  UNKNOWN_NAME(214),
  /** A role or policy contradicts itself, is over a limit, or is built in. */
  BAD_DEFINITION(215),
  /** A temporary or reserved value does not fit its column, or the Java type asked for. */
  BAD_VALUE(216),
  /** A change set names a table, column, row or function that the application has not offered. */
  NOT_OFFERED(217),
  /**
   * The value that an entity's escrowed field was read with is not known, so neither is its change.
   */
  UNKNOWN_BASE(218),
  /** A mobile transaction's program cannot be read, or does not fit the tables. */
  BAD_PROGRAM(219),
  /** A statement on bi-state tables cannot be read or run, or is outside their subset of SQL. */
  BAD_STATEMENT(220),

  /** The handle is closed, or the adapter has stopped. */
  CLOSED(301),
  /** The transaction has timed out or can only roll back. */
  TRANSACTION_ENDED(302),
  /** The call does not fit the thread's transaction, or the lack of one. */
  WRONG_TRANSACTION(303),
  /** A configuration property is missing or out of range. */
  BAD_CONFIGURATION(304),
  /** The table has no guards for reservations, and the database role may not install them. */
  NO_GUARDS(305),
  /** An annotation cannot have its effect. */
  BAD_ANNOTATION(306),

  /** The database cannot be reached. */
  UNAVAILABLE(401),
  /** The database has no Earmark schema, or one of another version. */
  WRONG_SCHEMA(402),
  /** Something that the call needs stayed locked until its time ran out. */
  BUSY(403),
  /** Too many calls are waiting. */
  OVERLOADED(404),
  /** The database went silent during a commit, which may or may not have happened. */
  OUTCOME_UNKNOWN(405),
  /** The database rejected a statement for a reason that Earmark does not expect. */
  DATABASE_ERROR(406);

  private final int number;

  ErrorCode(int number) {
    this.number = number;
  }

  /** The code as messages print it, such as {@code EM-101}. */
  public String id() {
    return "EM-" + number;
  }

  /** Whether a rule said no to a well-formed call. */
  public boolean isRefusal() {
    return number / 100 == 1;
  }

  /** Whether the call names something that does not exist or cannot be used. */
  public boolean isBadInput() {
    return number / 100 == 2;
  }
}
