package io.earmark.cli.run;

/** Ends a command for a reason that is the command line's own, and so has no error code. */
public final class Stop extends RuntimeException {

  private final Exit exit;

  /** The message is printed as it is. */
  public Stop(Exit exit, String message) {
    super(message);
    this.exit = exit;
  }

  Exit exit() {
    return exit;
  }
}
