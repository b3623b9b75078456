package io.earmark.cli.output;

/** The ways to print a result. */
public enum Format {
  TABLE,
  JSON,
  CSV
}
