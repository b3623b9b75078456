/** Typed expressions over the arguments of a method. */
@NullMarked
package io.earmark.cdi.internal.expression;

import org.jspecify.annotations.NullMarked;
