package io.earmark.cli.command;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.cli.run.Context;
import io.earmark.internal.escrow.Shell;
import java.util.UUID;
import java.util.function.Function;
import picocli.CommandLine.Option;

/** The option that makes a command safe to repeat. */
public final class RequestName {

  @Option(
      names = "--id",
      paramLabel = "REQUEST",
      description = "A request id, so that a repeat counts once. Default: a new one.")
  public String id = UUID.randomUUID().toString();

  /** What sending the request will amount to, if it succeeds. */
  public Effect effect(Context context) {
    return context.admin().promises().isDone(id) ? Effect.ALREADY_DONE : Effect.DONE;
  }

  /** Sends the request, and says how to repeat it if nobody can tell what became of it. */
  public <T> T send(Context context, Function<String, T> request) {
    try {
      return request.apply(id);
    } catch (EarmarkException e) {
      if (e.code() == ErrorCode.OUTCOME_UNKNOWN) {
        context.say("To be sure that it counts once, repeat it with --id " + Shell.word(id));
      }
      throw e;
    }
  }
}
