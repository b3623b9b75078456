/** The commands for items. */
@NullMarked
package io.earmark.cli.command.item;

import org.jspecify.annotations.NullMarked;
