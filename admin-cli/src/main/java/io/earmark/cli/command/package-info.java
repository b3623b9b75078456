/** One class a command. A new one extends {@code Action} and is named by its group. */
@NullMarked
package io.earmark.cli.command;

import org.jspecify.annotations.NullMarked;
