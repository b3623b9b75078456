package io.earmark.cli.command.promise;

import io.earmark.Claimant;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Promises;
import picocli.CommandLine.Parameters;

/** The argument that names a quota or a lease. */
final class PromiseName {

  @Parameters(
      index = "0",
      paramLabel = "ID",
      description = "Its id, or 8 or more characters of it.")
  String id;

  Promises.Summary find(Context context, Claimant kind) {
    return context.admin().promises().find(kind, id);
  }
}
