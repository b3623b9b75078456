package io.earmark.cli.command.promise;

import io.earmark.Claimant;
import io.earmark.Range;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "grant",
    description = "Grant a quota on one item or several, all or none.",
    footer = {
      "  earmark quota grant product.stock 85123A --take 2 --for 10m --holder cart-17",
      "  earmark quota grant till.cash 1 --take 50 --and till.cash 2 --add 50 --for 2m --holder ann"
    })
final class QuotaGrant implements Action {

  @Mixin Ranges items;
  @Mixin Granting granting;

  @Override
  public void run(Context context) {
    List<Range> ranges = items.ranges(context);
    granting.grant(
        context,
        Claimant.QUOTA,
        (scope, caller, terms) -> scope.quotas(caller).grant(terms, ranges));
  }
}
