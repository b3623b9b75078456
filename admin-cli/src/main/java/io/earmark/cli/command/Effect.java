package io.earmark.cli.command;

import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Context;

/** The {@code outcome} field of a command that changes something. */
public enum Effect {
  DONE,
  ALREADY_DONE,
  DRY_RUN,
  /** Done in part. The rest is tried again by any running server. */
  UNFINISHED;

  /** Prints a result that is only an id and this outcome. */
  public void print(Context context, Object id, String sentence) {
    Layout<Effect> layout =
        new Layout<Effect>().with("id", effect -> id).with("outcome", effect -> effect);
    context.output().change(layout, this, sentence);
  }
}
