/** Change sets: work done on an old copy of some rows, reconciled with what they hold today. */
@NullMarked
package io.earmark.change;

import org.jspecify.annotations.NullMarked;
