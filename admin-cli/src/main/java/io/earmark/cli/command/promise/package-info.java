/** The commands for quotas, leases and reservations. */
@NullMarked
package io.earmark.cli.command.promise;

import org.jspecify.annotations.NullMarked;
