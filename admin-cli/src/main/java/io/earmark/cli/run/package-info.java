/** What one run of a command has: a terminal, a database, and an exit status. */
@NullMarked
package io.earmark.cli.run;

import org.jspecify.annotations.NullMarked;
