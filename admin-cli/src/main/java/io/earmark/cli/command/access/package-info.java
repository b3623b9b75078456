/** The commands for database roles. */
@NullMarked
package io.earmark.cli.command.access;

import org.jspecify.annotations.NullMarked;
