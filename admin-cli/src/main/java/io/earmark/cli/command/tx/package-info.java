/** The commands for transactions. */
@NullMarked
package io.earmark.cli.command.tx;

import org.jspecify.annotations.NullMarked;
