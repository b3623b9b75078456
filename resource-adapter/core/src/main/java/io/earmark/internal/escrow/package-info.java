/** The rules of escrow. Pure: state and request in, decision out. */
@NullMarked
package io.earmark.internal.escrow;

import org.jspecify.annotations.NullMarked;
