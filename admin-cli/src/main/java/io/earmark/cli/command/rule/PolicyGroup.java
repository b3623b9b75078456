package io.earmark.cli.command.rule;

import picocli.CommandLine.Command;

@Command(
    name = "policy",
    description = "Say who may reserve what, how much and for how long, and who may assume a role.",
    footer = "  earmark policy add carts --kind quota --max-amount 4 --max-duration 15m",
    subcommands = {PolicyAdd.class, PolicyList.class, PolicyShow.class, PolicyRemove.class})
public final class PolicyGroup {}
