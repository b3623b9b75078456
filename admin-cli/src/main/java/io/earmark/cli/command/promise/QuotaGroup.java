package io.earmark.cli.command.promise;

import picocli.CommandLine.Command;

@Command(
    name = "quota",
    description = "Promise that one transaction's changes, within some ranges, will fit.",
    footer = "  earmark quota grant product.stock 85123A --take 2 --for 10m --holder cart-17",
    subcommands = {
      QuotaGrant.class,
      PromiseList.OfQuotas.class,
      PromiseShow.OfQuota.class,
      Prolong.Extend.class,
      QuotaResize.class,
      GiveBack.Cancel.class
    })
public final class QuotaGroup {}
