package io.earmark.cli.command;

import io.earmark.Caller;
import io.earmark.cli.run.Context;
import io.earmark.cli.run.Exit;
import io.earmark.cli.run.Stop;
import io.earmark.internal.engine.Scope;
import io.earmark.internal.postgres.admin.Promises;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A role, and who assumes it, for a command that names no holder. */
public final class Assuming {

  @Mixin InRole role;
  @Mixin Acting acting;

  @Option(
      names = "--group",
      paramLabel = "GROUP",
      description = "A group of who is asking, for policies. Repeat it for several.")
  List<String> groups = new ArrayList<>();

  /** Fails if someone is named who has no role to assume. */
  public void check() {
    if (role.name == null && (acting.name != null || !groups.isEmpty())) {
      throw new Stop(Exit.BAD_INPUT, "--as and --group say who assumes a role, and need --role.");
    }
  }

  /** Who asks for a change to a quota or lease. With no role, the groups are its principal's. */
  public Caller callerFor(Promises.Summary promise) {
    if (role.name == null && acting.name != null) {
      throw new Stop(Exit.BAD_INPUT, "--as says who assumes a role, and needs --role.");
    }
    return promise.caller(role.name == null ? groups : List.of());
  }

  /** As {@link InRole#commit}. */
  public <T> T commit(Context context, Duration wait, Function<Scope, T> call) {
    return role.commit(context, () -> acting.caller(context, groups), wait, call);
  }
}
