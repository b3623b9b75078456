package io.earmark.cli.command.rule;

import picocli.CommandLine.Command;

@Command(
    name = "role",
    description = "Define what a transaction in a role does about the claims in its way.",
    footer = "  earmark role add clerk --rule 'wait 2s' --rule 'on quota then revoke'",
    subcommands = {RoleAdd.class, RoleList.class, RoleShow.class, RoleRemove.class})
public final class RoleGroup {}
