package io.earmark.cli.command.outbox;

import picocli.CommandLine.Command;

@Command(
    name = "outbox",
    description = "Look after the events of expiry, revocation and preemption, and who gets them.",
    footer = "  earmark outbox list --state parked",
    subcommands = {
      OutboxList.class,
      OutboxShow.class,
      OutboxRetry.class,
      OutboxDiscard.class,
      OutboxSubscriptions.class,
      OutboxUnsubscribe.class
    })
public final class OutboxGroup {}
