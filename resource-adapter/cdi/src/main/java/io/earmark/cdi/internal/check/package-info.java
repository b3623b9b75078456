/** Finds, at deployment, the annotations that cannot have their effect. */
@NullMarked
package io.earmark.cdi.internal.check;

import org.jspecify.annotations.NullMarked;
