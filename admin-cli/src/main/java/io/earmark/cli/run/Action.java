package io.earmark.cli.run;

/** A command that does something, as opposed to a group of them. */
public interface Action {

  /** Does it. A failure is an {@link EarmarkException} or a {@link Stop}. */
  void run(Context context);
}
