/** The commands for events and their subscriptions. */
@NullMarked
package io.earmark.cli.command.outbox;

import org.jspecify.annotations.NullMarked;
