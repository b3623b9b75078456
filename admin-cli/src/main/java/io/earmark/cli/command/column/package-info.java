/** The commands for governed columns, and for tables with guards for reservations. */
@NullMarked
package io.earmark.cli.command.column;

import org.jspecify.annotations.NullMarked;
