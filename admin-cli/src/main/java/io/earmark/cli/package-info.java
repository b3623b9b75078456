/** The earmark command: its entry point, and what it makes of a command line. */
@NullMarked
package io.earmark.cli;

import org.jspecify.annotations.NullMarked;
