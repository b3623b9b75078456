/** The commands that stand alone, and what the groups of commands share. */
@NullMarked
package io.earmark.cli.command;

import org.jspecify.annotations.NullMarked;
