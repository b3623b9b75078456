/** Escrow on the application's own PostgreSQL tables. Start at {@link io.earmark.Earmark}. */
@NullMarked
package io.earmark;

import org.jspecify.annotations.NullMarked;
