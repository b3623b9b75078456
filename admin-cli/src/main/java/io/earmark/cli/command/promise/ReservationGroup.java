package io.earmark.cli.command.promise;

import picocli.CommandLine.Command;

@Command(
    name = "reservation",
    description = "Reserve amounts, values, cells and rows under a lease.",
    footer =
        "  earmark reservation add --lease 3f2a9c1e --kind escrow product.stock 85123A --take 20",
    subcommands = {
      ReservationAdd.class,
      ReservationList.class,
      ReservationCancel.class,
      ReservationHandOver.class
    })
public final class ReservationGroup {}
