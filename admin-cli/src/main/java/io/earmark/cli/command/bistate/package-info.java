/** The commands for queries and constraints on bi-state tables. */
@NullMarked
package io.earmark.cli.command.bistate;

import org.jspecify.annotations.NullMarked;
