package io.earmark.cli.command;

import io.earmark.Caller;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.cli.run.Context;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Scope;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.internal.role.Role;
import java.time.Duration;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The option that gives a command's request a role, for which it needs a transaction. */
public final class InRole {

  /** Beyond its waits. If the command is killed, its holds last no longer than that. */
  private static final Duration SLACK = Duration.ofMinutes(1);

  @Option(
      names = "--role",
      paramLabel = "NAME",
      description = "Deal with claims in the way by this role's rules, without asking.")
  @Nullable String name;

  /** Makes a call and commits it. The caller is asked for only if there is a role to assume. */
  public <T> T commit(
      Context context, Supplier<Caller> caller, Duration wait, Function<Scope, T> call) {
    if (name == null) {
      return call.apply(context.engine());
    }
    Role role = context.admin().roles().find(name);
    Branch branch = context.engine().begin(null, wait.plus(role.longestWait()).plus(SLACK));
    T result;
    try {
      branch.assume(role.name(), caller.get());
      result = call.apply(branch);
    } catch (RuntimeException e) {
      branch.abandon();
      throw e;
    }
    Verdict verdict = branch.end(Verb.COMMIT_ONE_PHASE, null);
    if (verdict != Verdict.DONE) {
      throw new EarmarkException(
          ErrorCode.TRANSACTION_ENDED,
          "The change was granted, but rolled back: " + branch.reasonFor(verdict) + ".");
    }
    return result;
  }
}
