package io.earmark.cli.command.tx;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Branches;
import picocli.CommandLine.Parameters;

/** The argument that names a transaction. */
final class TxName {

  static final String EXAMPLE = "0b9c6f0e-52d1-4a7e-9d3b-6a1f0c8e2d47";

  @Parameters(
      paramLabel = "ID",
      description = "The transaction's id, or its xid, as tx list has them.")
  String name;

  Branches.Detail find(Context context) {
    return context
        .admin()
        .branches()
        .find(name)
        .orElseThrow(
            () ->
                new EarmarkException(
                    ErrorCode.UNKNOWN_BRANCH,
                    "There is no transaction '%s'. One that has rolled back leaves no record, and one that has terminated may leave none. See: earmark tx list"
                        .formatted(name)));
  }
}
