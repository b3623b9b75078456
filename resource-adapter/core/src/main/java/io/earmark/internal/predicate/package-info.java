/** The one model of conditions on a table's rows, and whether two of them can meet. */
@NullMarked
package io.earmark.internal.predicate;

import org.jspecify.annotations.NullMarked;
