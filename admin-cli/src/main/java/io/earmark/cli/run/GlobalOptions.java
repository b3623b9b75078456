package io.earmark.cli.run;

import io.earmark.cli.output.Format;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The options that every command takes, before or after its name. */
public final class GlobalOptions {

  @Option(
      names = "--db",
      paramLabel = "JDBC-URL",
      scope = ScopeType.INHERIT,
      description = "The database. Default: the variable EARMARK_DB.")
  @Nullable String db;

  @Option(
      names = "--format",
      paramLabel = "table|json|csv",
      scope = ScopeType.INHERIT,
      description = "How to print the result. Default: table.")
  Format format = Format.TABLE;

  @Option(
      names = {"-y", "--yes"},
      scope = ScopeType.INHERIT,
      description = "Answer yes if the command would ask first.")
  boolean yes;

  @Option(
      names = {"-v", "--verbose"},
      scope = ScopeType.INHERIT,
      description = "Print the engine's log, and stack traces.")
  boolean verbose;
}
