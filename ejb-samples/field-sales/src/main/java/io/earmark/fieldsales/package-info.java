/** A salesperson's device, driven from a terminal. */
@NullMarked
package io.earmark.fieldsales;

import org.jspecify.annotations.NullMarked;
