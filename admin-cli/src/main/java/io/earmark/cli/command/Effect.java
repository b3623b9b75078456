package io.earmark.cli.command;

/** The {@code outcome} field of a command that changes something. */
public enum Effect {
  DONE,
  ALREADY_DONE,
  DRY_RUN,
  /** Done in part. The rest is tried again by any running server. */
  UNFINISHED
}
