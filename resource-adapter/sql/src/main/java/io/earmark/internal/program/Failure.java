package io.earmark.internal.program;

/** Why a run cannot go on. Its message is a clause. */
public final class Failure extends RuntimeException {

  private static final long serialVersionUID = 1L;

  /** What is wrong. */
  public enum Cause {
    /** A value or a write is bad. */
    ERROR,
    /** A claim or a bound stops a write. A program can trap this. */
    BLOCKED,
    /** A device has not cached what is needed. */
    NOT_CACHED,
    /** A device cannot tell which way the server will go. */
    NOT_GUARANTEED
  }

  private final Cause kind;
  private final int line;

  /** An error. */
  public Failure(String clause) {
    this(Cause.ERROR, clause);
  }

  /** Any other. */
  public Failure(Cause kind, String clause) {
    this(kind, clause, 0);
  }

  private Failure(Cause kind, String clause, int line) {
    super(clause, null, false, false);
    this.kind = kind;
    this.line = line;
  }

  /** What is wrong. */
  public Cause kind() {
    return kind;
  }

  /** The same on this line, unless it has one. */
  Failure at(Place place) {
    return line > 0 ? this : new Failure(kind, String.valueOf(getMessage()), place.line());
  }

  /** With its line, if it has one. */
  public String sentence() {
    String clause = String.valueOf(getMessage()).replaceFirst("\\.$", "");
    return (line == 0
            ? Character.toUpperCase(clause.charAt(0)) + clause.substring(1)
            : "Line " + line + ": " + clause)
        + ".";
  }
}
