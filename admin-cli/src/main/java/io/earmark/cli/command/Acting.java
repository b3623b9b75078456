package io.earmark.cli.command;

import io.earmark.Caller;
import io.earmark.cli.run.Context;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Whom a command acts as, for policies and for those whom it acts against. */
public final class Acting {

  @Option(
      names = "--as",
      paramLabel = "NAME",
      description = "The principal to act as. Default: the database user.")
  @Nullable String name;

  /** That principal, in these groups. */
  public Caller caller(Context context, List<String> groups) {
    return Caller.of(name == null ? context.admin().user() : name, groups.toArray(String[]::new));
  }
}
