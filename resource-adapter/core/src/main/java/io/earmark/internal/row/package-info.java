/** Reservations of cells and of rows, and which of them go together. */
@NullMarked
package io.earmark.internal.row;

import org.jspecify.annotations.NullMarked;
