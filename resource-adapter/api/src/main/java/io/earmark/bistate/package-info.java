/** Bi-state tables: rows that others go on reading and changing while a transaction is in doubt. */
@NullMarked
package io.earmark.bistate;

import org.jspecify.annotations.NullMarked;
