/** The commands for offline devices and their programs. */
@NullMarked
package io.earmark.cli.command.device;

import org.jspecify.annotations.NullMarked;
