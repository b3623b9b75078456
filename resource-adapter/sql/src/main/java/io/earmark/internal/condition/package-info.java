/**
 * The rules of bi-state termination: conditions over undecided transactions, and what holds under
 * them.
 */
@NullMarked
package io.earmark.internal.condition;

import org.jspecify.annotations.NullMarked;
