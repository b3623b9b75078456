package io.earmark.cli.command.device;

import picocli.CommandLine.Command;

@Command(
    name = "device",
    description = "See the devices that have reached a gateway, and shut one out.",
    footer = "  earmark device list",
    subcommands = {DeviceList.class, DeviceRemove.class})
public final class DeviceGroup {}
